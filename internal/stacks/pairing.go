package stacks

import (
	"cmp"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
)

// pair is one stack on both sides. A side that lacks it has a stand-in.
type pair struct {
	base, head *Stack
	// added is set if only the head declares it, and dropped if only the base does.
	added, dropped bool
	// inDoubt is set if another pairing was as likely.
	inDoubt bool
}

func (s pair) name() string {
	if s.dropped && (s.base.labelled || s.base.Origin == Declared || s.head.Template == "") {
		return s.base.Name
	} else if s.dropped {
		return strings.TrimSuffix(s.base.Name, s.base.Template) + s.head.Template
	}
	return s.head.Name
}

// pairer holds the stacks that are still to be paired.
type pairer struct {
	*planner
	went, came []*Stack
}

// pairDeclared pairs the two lists: by name, by the file that declares them, by template, and then by where a template has moved.
func (p *planner) pairDeclared() error {
	q := &pairer{planner: p, went: p.base.stacks, came: p.head.stacks}
	q.by(func(s *Stack, _ *revision) string {
		if s.isConfigured() {
			return s.Name
		} else if d := s.Declared; d.Name != "" {
			return d.Name + " " + d.Account + " " + d.Region
		}
		return ""
	}, true)
	q.by(func(s *Stack, r *revision) string {
		if s.isConfigured() {
			return ""
		}
		return r.source(s) + "#" + s.Declared.Part
	}, true)
	q.by(func(s *Stack, _ *revision) string { return s.Template }, false)
	p.pairMoves(q.went, q.came)
	q.by(func(s *Stack, r *revision) string {
		if r == p.base {
			return p.movedTo[s.Template]
		}
		return s.Template
	}, false)
	for _, s := range q.went {
		now := p.head.found(p.follow(s.Template))
		if s.Declared.Tool.Retires && p.movedTo[s.Template] == "" || !p.head.has(now.Template) {
			now.Template = ""
		}
		p.declared = append(p.declared, pair{base: s, head: now, dropped: true})
	}
	p.addNew(q.came)
	for i, s := range p.declared { // a declaration that does not follow its template
		if to := p.movedTo[s.base.Template]; to != "" && (s.head.Template == s.base.Template || s.head.Origin == Declared && !p.head.has(s.head.Template) && s.head.Template != "") {
			moved := *s.head
			moved.Template = to
			p.declared[i].head = &moved
		}
	}
	return nil
}

// source gives the path of the file that declares a stack, the same on both sides.
func (r *revision) source(s *Stack) string { return strings.TrimPrefix(s.Pos.File, r.Folder+"/") }

func (p *planner) follow(name string) string { return cmp.Or(p.movedTo[name], name) }

// by pairs the stacks that share a key, the most alike first. An entry of the configuration pairs only with another.
func (q *pairer) by(key func(*Stack, *revision) string, settles bool) {
	type group struct {
		configured bool
		key        string
	}
	came, rivals := map[group][]*Stack{}, map[group]int{}
	for _, s := range q.came {
		if g := (group{s.isConfigured(), key(s, q.head)}); g.key != "" {
			came[g] = append(came[g], s)
		}
	}
	type candidate struct {
		pair
		group
		score int
	}
	var candidates []candidate
	for _, old := range q.went {
		g := group{old.isConfigured(), key(old, q.base)}
		rivals[g]++
		// Hundreds of services may keep one sample name, and each is itself.
		if i := slices.IndexFunc(came[g], func(now *Stack) bool { return now.Declared == old.Declared && old.Origin == Declared }); i >= 0 {
			candidates = append(candidates, candidate{pair{base: old, head: came[g][i]}, g, math.MaxInt32})
			continue
		}
		for _, now := range came[g] {
			candidates = append(candidates, candidate{pair{base: old, head: now}, g, q.likeness(old, now)})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return b.score - a.score })
	taken := map[*Stack]bool{}
	for _, c := range candidates {
		if !taken[c.base] && !taken[c.head] {
			taken[c.base], taken[c.head] = true, true
			c.inDoubt = !settles && c.score < telling && rivals[c.group]+len(came[c.group]) > 2
			q.declared = append(q.declared, c.pair)
		}
	}
	isTaken := func(s *Stack) bool { return taken[s] }
	q.went, q.came = slices.DeleteFunc(slices.Clone(q.went), isTaken), slices.DeleteFunc(slices.Clone(q.came), isTaken)
}

// telling is the least likeness that settles which of several stacks of a template is which.
const telling = 8

// likeness weighs the signs that two stacks are one.
func (p *planner) likeness(old, now *Stack) (score int) {
	a, b := old.Declared, now.Declared
	before, after := a.Values, b.Values
	if old.Parameters != "" && now.Parameters != "" {
		before, after = p.base.values(old.Parameters), p.head.values(now.Parameters)
	}
	for _, sign := range []struct {
		weight int
		holds  bool
	}{
		{64, old.Origin == Declared && p.base.source(old) == p.head.source(now) && a.Part == b.Part},
		{32, a.Name != "" && a.Name == b.Name},
		{32, old.Parameters != "" && old.Parameters == now.Parameters},
		{16, len(before.All()) > 0 && parameters.Equal(before, after)},
		{8, old.Parameters != "" && path.Base(old.Parameters) == path.Base(now.Parameters)},
		{8, old.Region != "" && old.Region == now.Region},
		{4, old.Template == now.Template},
		{2, old.Policy == now.Policy},
	} {
		if sign.holds {
			score += sign.weight
		}
	}
	return score
}

// addNew adds the stacks that only the head declares. If the base declares none for the template, the stack is taken
// to be deployed already, and is compared with its own values on both sides.
func (p *planner) addNew(came []*Stack) {
	declared := map[string]bool{}
	for _, s := range p.base.stacks {
		declared[s.Template] = declared[s.Template] || s.Origin == Declared
	}
	for _, s := range came {
		old := *s
		old.Template, old.OverridePolicy, old.PolicyFromHead = cmp.Or(p.movedFrom[s.Template], s.Template), "", false
		if s.Origin == Declared && (declared[old.Template] || s.Declared.Body != nil || old.Template == "") {
			old.Template, old.Declared = "", undeclared
		}
		p.declared = append(p.declared, pair{base: &old, head: s, added: true})
	}
}

// pairs lists the declared stacks, and one with unknown values for each of some templates that those do not excuse.
func (p *planner) pairs(paths []string) []pair {
	all, wanted := slices.Clone(p.declared), map[string]bool{}
	for _, name := range paths {
		wanted[name] = true
	}
	type update struct{ from, to string }
	covered, leaves, arrives, listed := map[update]bool{}, map[string]bool{}, map[string]bool{}, map[string]*Stack{}
	for _, s := range all {
		if !wanted[s.base.Template] && !wanted[s.head.Template] && !s.head.isConfigured() && !s.base.isConfigured() {
			continue
		}
		// What the head brings could hide what the change does, so it excuses nothing.
		narrows := s.head.Origin == Declared || s.head.Parameters != "" || s.head.Region != "" || s.head.Account != ""
		if excuses := p.excuses(s.base); s.added && !narrows || !s.added && excuses && (s.head.Template != "" || !p.head.isStack(s.base.Template)) {
			covered[update{s.base.Template, s.head.Template}] = true
		}
		leaves[s.base.Template] = leaves[s.base.Template] || !s.added && (p.excuses(s.base) || !s.dropped && s.head.Template != s.base.Template)
		arrives[s.head.Template] = arrives[s.head.Template] || p.excuses(s.head)
		if s.base.isConfigured() && (!s.added || !p.base.has(s.base.Template)) && (listed[s.head.Template] == nil || s.base.Parameters != "") {
			listed[s.head.Template] = s.base
		}
	}
	// A template that the configuration lists has just those stacks, unless only a deploy file would show the change.
	all = slices.DeleteFunc(all, func(s pair) bool {
		entry := listed[s.head.Template]
		return entry != nil && s.head.Origin == Declared && s.head.Declared.Body == nil && (entry.Parameters != "" || !p.declarationDiffers(s))
	})
	for _, s := range slices.Clone(all) {
		// A stack pointed at another file leaves its old one under the old rules.
		if old := s.base.Template; s.base.isConfigured() && !s.added && s.head.Template != old && p.differs(old) && p.head.isStack(old) && !covered[update{old, old}] {
			kept := *s.base
			kept.Name, covered[update{old, old}] = kept.Name+":"+old, true
			all = append(all, pair{base: &kept, head: &kept})
		}
	}
	for _, name := range paths {
		old := cmp.Or(p.movedFrom[name], name)
		if p.movedTo[name] != "" || covered[update{old, name}] || p.isIgnored(old) || p.base.claimed[name] && !p.head.has(name) || p.head.claimed[name] && !p.base.isStack(old) {
			continue
		}
		if isNew, isGone := !p.base.isStack(old), !p.head.isStack(name); isNew && (isGone || arrives[name]) || isGone && (leaves[name] || p.head.claimed[name]) {
			continue
		}
		all = append(all, pair{base: p.base.found(old), head: p.head.found(name)})
	}
	return all
}
