package stacks

import (
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// pairer holds the stacks that are still to be paired. It only ever looks stacks up by a key, so that thousands of
// services with one sample name cost no more than as many with their own.
type pairer struct {
	base, head       *Revision
	oldOnes, newOnes []*Declaration
	updates          []*Update
}

// key gives what two stacks must share to be paired, or "" if the stack has no such thing.
type key func(d *Declaration, r *Revision) string

// Pair matches the stacks that two revisions declare, so that each stack of either side is in just one update.
// changed lists the paths at which they differ. It also gives the templates that move.
func Pair(base, head *Revision, changed []string) ([]*Update, TemplateMoves) {
	declaredAtBase := base.Declare()
	p := &pairer{base: base, head: head, oldOnes: declaredAtBase, newOnes: head.Declare()}
	p.pairUnchanged()
	p.pairBy(nameKey, certain)
	p.pairBy(declarationKey, certain)
	p.pairBy(templateKey, doubtfulAmongSeveral)

	moves := p.findMoves(changed, declaredAtBase)
	p.pairBy(func(d *Declaration, r *Revision) string {
		if r == base {
			return moves.to[d.Template]
		}
		return d.Template
	}, doubtfulAmongSeveral)

	p.keepStages()
	p.addDropped(moves)
	p.addAdded(moves, declaredAtBase)
	p.followMoves(moves)
	return p.updates, moves
}

// nameKey is a stack's name in the configuration, or its real name with its account and region.
func nameKey(d *Declaration, _ *Revision) string {
	switch {
	case d.IsConfigured():
		return d.Name
	case d.ByTool.Name != "":
		return d.ByTool.Name + " " + d.ByTool.Account + " " + d.ByTool.Region
	}
	return ""
}

// declarationKey is the deploy file that declares a stack, with the stack's part of it.
func declarationKey(d *Declaration, _ *Revision) string {
	if d.IsConfigured() {
		return ""
	}
	return d.DeclaringFile() + "#" + d.ByTool.Part
}

func templateKey(d *Declaration, _ *Revision) string {
	return d.Template
}

// tieBreakers tell which is which among several stacks that share a key. The strongest comes first.
var tieBreakers = []struct {
	key key
	// settles is set if a match leaves no doubt.
	settles bool
}{
	{key: declarationKey, settles: true},
	{key: func(d *Declaration, _ *Revision) string { return d.ByTool.Name }, settles: true},
	{key: func(d *Declaration, _ *Revision) string { return d.Parameters }, settles: true},
	{key: valuesKey, settles: true},
	{key: parameterFileNameKey, settles: true},
	{key: func(d *Declaration, _ *Revision) string { return d.Region }, settles: true},
	{key: templateKey},
	{key: func(d *Declaration, _ *Revision) string { return d.Policy }},
}

func parameterFileNameKey(d *Declaration, _ *Revision) string {
	_, name := path.Split(d.Parameters)
	return name
}

// valuesKey is the same for two stacks that are given the same parameter values.
func valuesKey(d *Declaration, r *Revision) string {
	values := d.ByTool.Values
	if d.Parameters != "" {
		values = r.readValues(d.Parameters)
	}
	var pairs []string
	for _, value := range values.All() {
		pairs = append(pairs, valueKey(value))
	}
	slices.Sort(pairs)
	return strings.Join(pairs, "\x00")
}

func valueKey(value parameters.Value) string {
	return value.Name + "=" + value.Text + value.Source
}

// trust says how far a shared key shows that two stacks are one.
type trust bool

const (
	certain              trust = true
	doubtfulAmongSeveral trust = false
)

// pairUnchanged pairs the stacks of deploy files that were read once for both sides, which are most in a large
// repository.
func (p *pairer) pairUnchanged() {
	inHead := make(map[*tools.Stack]*Declaration, len(p.newOnes))
	for _, d := range p.newOnes {
		if d.Origin == FromTool {
			inHead[d.ByTool] = d
		}
	}
	paired := make(map[*Declaration]bool, 2*len(inHead))
	for _, old := range p.oldOnes {
		if now := inHead[old.ByTool]; now != nil {
			p.add(old, now, false, paired)
		}
	}
	p.remove(paired)
}

// group is the stacks of both sides that share a key.
type group struct {
	oldOnes, newOnes []*Declaration
}

// groups gathers stacks by a key, in the order of the base. An entry of the configuration groups only with another,
// and so does a stack whose stage is unknown.
func (p *pairer) groups(all group, keyOf key) []*group {
	type groupKey struct {
		isConfigured, isAnyStage bool
		key                      string
	}
	var groups []*group
	index := map[groupKey]*group{}
	for _, d := range all.oldOnes {
		k := groupKey{d.IsConfigured(), d.ByTool.AnyStage, keyOf(d, p.base)}
		if k.key == "" {
			continue
		}
		if index[k] == nil {
			index[k] = &group{}
			groups = append(groups, index[k])
		}
		index[k].oldOnes = append(index[k].oldOnes, d)
	}
	for _, d := range all.newOnes {
		if g := index[groupKey{d.IsConfigured(), d.ByTool.AnyStage, keyOf(d, p.head)}]; g != nil {
			g.newOnes = append(g.newOnes, d)
		}
	}
	return slices.DeleteFunc(groups, func(g *group) bool { return len(g.newOnes) == 0 })
}

// pairBy pairs the stacks that share a key.
func (p *pairer) pairBy(keyOf key, trust trust) {
	paired := map[*Declaration]bool{}
	for _, g := range p.groups(group{p.oldOnes, p.newOnes}, keyOf) {
		hasRivals := len(g.oldOnes)+len(g.newOnes) > 2
		p.pairGroup(*g, 0, hasRivals && trust != certain, paired)
	}
	p.remove(paired)
}

// pairGroup pairs a group's stacks by each tie-breaker from the given one on, and what is left in the order declared.
func (p *pairer) pairGroup(g group, firstBreaker int, inDoubt bool, paired map[*Declaration]bool) {
	isPaired := func(d *Declaration) bool { return paired[d] }
	for i := firstBreaker; i < len(tieBreakers) && (inDoubt || len(g.oldOnes)+len(g.newOnes) > 2); i++ {
		breaker := tieBreakers[i]
		for _, alike := range p.groups(g, breaker.key) {
			p.pairGroup(*alike, i+1, inDoubt && !breaker.settles, paired)
		}
		g.oldOnes = slices.DeleteFunc(g.oldOnes, isPaired)
		g.newOnes = slices.DeleteFunc(g.newOnes, isPaired)
	}
	for i := range min(len(g.oldOnes), len(g.newOnes)) {
		p.add(g.oldOnes[i], g.newOnes[i], inDoubt, paired)
	}
}

func (p *pairer) add(old, now *Declaration, inDoubt bool, paired map[*Declaration]bool) {
	paired[old] = true
	paired[now] = true
	p.updates = append(p.updates, &Update{Base: old, Head: now, inDoubt: inDoubt})
}

func (p *pairer) remove(paired map[*Declaration]bool) {
	isPaired := func(d *Declaration) bool { return paired[d] }
	p.oldOnes = slices.DeleteFunc(slices.Clone(p.oldOnes), isPaired)
	p.newOnes = slices.DeleteFunc(slices.Clone(p.newOnes), isPaired)
}

// addDropped makes an update of each stack that only the base declares. Its head is the template alone, or nothing
// if the template is gone or the stack's tool deletes what is no longer declared.
func (p *pairer) addDropped(moves TemplateMoves) {
	for _, old := range p.oldOnes {
		now := p.head.undeclared(moves.newName(old.Template))
		isRetired := old.ByTool.Tool.DeletesUndeclared && moves.to[old.Template] == ""
		if isRetired || !p.head.has(now.Template) {
			now.Template = ""
		}
		p.updates = append(p.updates, &Update{Base: old, Head: now, Dropped: true})
	}
}

// addAdded makes an update of each stack that only the head declares. If the base declares no stack for its
// template, it is taken to be deployed already, and is compared with its own values on both sides.
func (p *pairer) addAdded(moves TemplateMoves, declaredAtBase []*Declaration) {
	if len(p.newOnes) == 0 {
		return
	}
	hasToolStack := map[string]bool{}
	for _, d := range declaredAtBase {
		if d.Origin == FromTool {
			hasToolStack[d.Template] = true
		}
	}
	for _, now := range p.newOnes {
		old := *now
		old.Template = moves.oldName(now.Template)
		old.OverridePolicy = ""
		old.PolicyFromHead = false
		isNewStack := hasToolStack[old.Template] || now.ByTool.Body != nil || old.Template == ""
		if now.Origin == FromTool && isNewStack {
			old.Template = ""
			old.ByTool = noTool
		}
		p.updates = append(p.updates, &Update{Base: &old, Head: now, Added: true})
	}
}

// followMoves points a declaration at its template's new place, if the change moves the template and forgets it.
func (p *pairer) followMoves(moves TemplateMoves) {
	for _, u := range p.updates {
		newPlace := moves.to[u.Base.Template]
		if newPlace == "" {
			continue
		}
		pointsNowhere := u.Head.Origin == FromTool && u.Head.Template != "" && !p.head.has(u.Head.Template)
		if u.Head.Template == u.Base.Template || pointsNowhere {
			moved := *u.Head
			moved.Template = newPlace
			u.Head = &moved
		}
	}
}
