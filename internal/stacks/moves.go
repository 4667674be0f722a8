package stacks

import (
	"bytes"
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file follows templates that move: by what the declarations say, then by equal content, and then by a guess.

// candidate is a template that only one side has.
type candidate struct {
	name string
	data []byte
	// whole identifies the content by meaning, and resources each resource's. Both are 0 where it does not parse.
	whole     uint64
	resources map[string]uint64
	isChild   bool
	// owners are the names that the stacks still to be paired give it.
	owners []string
}

// changedTemplates lists the changed files that may be templates, with each fragment or header replaced by what it is part of.
func (p *planner) changedTemplates() []string {
	var names []string
	for _, name := range p.changed {
		if !template.MayBeTemplate(name) && !p.isListed(name) || isVendored(name) {
			continue
		}
		names = append(names, name)
		for _, r := range []*revision{p.base, p.head} {
			switch r.document(name).form {
			case template.Fragment:
				names = append(names, path.Join(path.Dir(name), fragments))
			case template.Header:
				names = append(names, r.joinedTo(name)...)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// joinedTo lists the templates of fragments that start with a header.
func (r *revision) joinedTo(header string) (names []string) {
	home, seen := path.Dir(header), map[string]bool{}
	for _, file := range r.templates().Under(home) {
		if dir := path.Dir(file); !seen[dir] && (dir == home || path.Dir(dir) == home) {
			if seen[dir] = true; r.has(path.Join(dir, fragments)) && r.header(dir) == header {
				names = append(names, path.Join(dir, fragments))
			}
		}
	}
	return names
}

func (r *revision) candidate(name string, unpaired []*Stack) candidate {
	d := r.document(name)
	c := candidate{name: name, data: d.data, resources: map[string]uint64{}, isChild: r.parents[name] != nil}
	root := d.body
	if root == nil {
		root, _ = template.Read(name, d.data)
	}
	for _, s := range unpaired {
		if s.Template == name && (s.labelled || s.Declared.Name != "") {
			c.owners, root = append(c.owners, s.Name), cmp.Or(s.Declared.Body, root)
		}
	}
	if root == nil {
		for _, id := range template.Outline(d.data) {
			c.resources[id] = 0
		}
	}
	for _, f := range root.Get("Resources").Entries() {
		c.resources[f.Key] = value.Literal(f.Value).Hash()
	}
	c.whole = value.Literal(root).Hash()
	return c
}

func (p *planner) pairMoves(unpairedOld, unpairedNew []*Stack) {
	move := func(from, to string) {
		if p.movedTo[from] == "" && p.movedFrom[to] == "" {
			p.movedTo[from], p.movedFrom[to] = to, from
		}
	}
	declares := func(stacks []*Stack, name string) bool {
		return slices.ContainsFunc(stacks, func(s *Stack) bool { return s.Template == name && s.Origin != Matched })
	}
	isGone := func(name string) bool {
		d := p.head.document(name)
		return d.id == "" || d.blank || d.form == template.Header
	}
	for _, s := range p.declared {
		if from, to := s.base.Template, s.head.Template; from != to && p.base.has(from) && p.head.has(to) && isGone(from) && !p.base.has(to) {
			move(from, to)
		}
	}
	var went, came []candidate
	templates := p.changedTemplates()
	for _, name := range templates {
		if (p.base.isStack(name) || p.base.has(name) && declares(p.base.stacks, name)) && isGone(name) && p.movedTo[name] == "" {
			went = append(went, p.base.candidate(name, unpairedOld))
		}
	}
	if len(went) == 0 {
		return
	}
	// A template may move to a name of any kind.
	for _, name := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(templates, p.changed)))) {
		if !p.base.has(name) && p.movedFrom[name] == "" && (p.head.isStack(name) || declares(unpairedNew, name)) {
			came = append(came, p.head.candidate(name, unpairedNew))
		}
	}
	for _, m := range p.likelyMoves(went, came) {
		if move(m.from, m.to); p.movedTo[m.from] == m.to {
			p.guessed[m.to] = m.guessed
		}
	}
}

type likelyMove struct {
	from, to string
	score    float64
	guessed  bool
}

// likelyMoves lists the moves that there are signs of, the likeliest first.
func (p *planner) likelyMoves(went, came []candidate) []likelyMove {
	holders := map[string][]int{}
	for i, c := range came {
		for id := range c.resources {
			holders[id] = append(holders[id], i)
		}
		holders["/"+bareName(c.name)] = append(holders["/"+bareName(c.name)], i)
	}
	var moves []likelyMove
	for _, old := range went {
		shared, same := map[int]int{}, map[int]int{}
		for _, i := range holders["/"+bareName(old.name)] {
			shared[i] = 0
		}
		for id, hash := range old.resources {
			for _, i := range holders[id] {
				if shared[i]++; came[i].resources[id] == hash {
					same[i]++
				}
			}
		}
		for i, n := range shared {
			now, total := came[i], len(old.resources)
			equal := bytes.Equal(old.data, now.data) || old.whole != 0 && old.whole == now.whole
			overlap, named := float64(n)/float64(max(total+len(now.resources)-n, 1)), bareName(old.name) == bareName(now.name)
			apart := old.owners != nil && now.owners != nil && !slices.ContainsFunc(old.owners, func(name string) bool { return slices.Contains(now.owners, name) })
			rendered := named && path.Dir(old.name) == path.Dir(now.name) && (old.whole == 0 || now.whole == 0)
			// Many templates are called template.yaml, so a name counts only when most of the old resources come along.
			likely := n > 0 && (n == total || overlap >= 0.3 || (named || path.Base(now.name) == fragments) && 2*n > total)
			if !equal && !rendered && (!likely || apart) || now.isChild && !old.isChild {
				continue
			}
			score := overlap + float64(same[i])/float64(max(total, 1)) + float64(sharedSteps(old.name, now.name))/1000
			score += map[bool]float64{true: 0.4}[named] + map[bool]float64{true: 4}[equal] - map[bool]float64{true: 3}[p.isIgnored(now.name)]
			moves = append(moves, likelyMove{old.name, now.name, score, !equal})
		}
	}
	slices.SortFunc(moves, func(a, b likelyMove) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
	})
	return moves
}

// bareName is a file's name without any of its extensions.
func bareName(name string) string {
	bare, _, _ := strings.Cut(path.Base(name), ".")
	return bare
}

// sharedSteps counts the folder names that two paths have in common.
func sharedSteps(a, b string) int {
	steps := strings.Split(path.Dir(b), "/")
	return len(slices.DeleteFunc(strings.Split(path.Dir(a), "/"), func(step string) bool { return !slices.Contains(steps, step) }))
}

// move says how a pair's two sides may fail to be the same stack.
func (p *planner) move(s pair) judge.Move {
	old, now, from, to := s.base, s.head, s.base.Template, s.head.Template
	at := template.Pos{File: path.Join(p.head.Folder, to)}
	differ := func(x, y string) bool { return x != "" && y != "" && x != y }
	relocated := func(what, was, is string, pos template.Pos, unsure bool) judge.Move {
		return judge.Move{Kind: judge.Relocated, Cause: fmt.Sprintf("the stack's %s changes from %s to %s", what, was, is), Pos: cmp.Or(pos, now.Pos), Unsure: unsure}
	}
	usual := func(what, was, is string, pos template.Pos) judge.Move {
		return judge.Move{Kind: judge.Guessed, Pos: pos, Cause: fmt.Sprintf("The stack is taken to stay where it is, though its default %s changes from %s to %s", what, was, is)}
	}
	switch a, b := old.Declared, now.Declared; {
	case s.added || to == "" || from == "":
	case differ(a.Name, b.Name) && a.Vague == b.Vague:
		return relocated("name", a.Name, b.Name, b.NamePos, a.Vague)
	case differ(old.Account, now.Account):
		return relocated("account", old.Account, now.Account, b.PlacePos, false)
	case differ(old.Region, now.Region):
		return relocated("region", old.Region, now.Region, b.PlacePos, false)
	case differ(a.UsualStage, b.UsualStage):
		return usual("stage", a.UsualStage, b.UsualStage, b.NamePos)
	case differ(cmp.Or(old.Region, a.UsualRegion), cmp.Or(now.Region, b.UsualRegion)):
		return usual("region", cmp.Or(old.Region, a.UsualRegion), cmp.Or(now.Region, b.UsualRegion), b.PlacePos)
	case from != to && now.Origin != Listed && p.isIgnored(to):
		return judge.Move{Kind: judge.OutOfSight, Pos: at, Cause: from + " moves to " + to + ", which the configuration ignores"}
	case from != to && now.Origin >= Found && isDocument(from) && !isDocument(to) && path.Base(to) != fragments:
		return judge.Move{Kind: judge.OutOfSight, Pos: at, Cause: from + " moves to " + to + ", and files with that extension are not searched"}
	case s.dropped && old.Origin == Matched:
		return judge.Move{Kind: judge.OutOfSight, Pos: at, Cause: from + " moves to " + to + ", which the configuration's pattern does not match"}
	case s.dropped && old.Origin == Declared && p.excuses(old):
		return judge.Move{Kind: judge.OutOfSight, Pos: template.Pos{File: old.Pos.File}, Cause: "it is no longer declared in " + old.Pos.File}
	case p.guessed[to] && from != to:
		return judge.Move{Kind: judge.Guessed, Pos: at, Cause: at.File + " is taken to be " + path.Join(p.base.Folder, from) + ", moved and edited"}
	case s.inDoubt:
		return judge.Move{Kind: judge.Guessed, Pos: now.Pos, Cause: "The stack " + now.Name + " is taken to be " + old.Name + ", renamed"}
	case old.labelled && now.labelled && old.Name != now.Name:
		return judge.Move{Kind: judge.Relabelled, Pos: now.Pos, Cause: "The stack " + old.Name + " is now called " + now.Name}
	}
	return judge.Move{}
}
