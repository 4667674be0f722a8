package change

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Comparison is an update, worked out.
type Comparison struct {
	// Changes has the head's resources in order, then those that only the base has.
	Changes []*Change
	// Told is the change set that the two sides come from, or nil.
	Told *resolve.Told

	al         *value.Algebra
	catalog    *spec.Catalog
	base, head *resolve.Stack
	all        []*resolve.Resource
	byType     map[string][]*resolve.Resource

	// done and previous hold each resource's change, or nil, in this round and the last.
	done, previous map[string]*Change
	open           map[string]bool
	looped         bool
	attributes     map[attribute][]difference
	mirrors        map[mirrorKey]*value.Value
	edited         map[template.Pos]template.Pos
	indexes        map[*template.Node]map[string]*template.Node
	survivors      map[*template.Node]map[string]template.Pos
	sectionEdits   map[sectionKey]template.Pos
	defaults       map[template.Pos]string
}

// Compare works out what updating from base to head does.
func Compare(al *value.Algebra, catalog *spec.Catalog, base, head *resolve.Stack, told *resolve.Told) *Comparison {
	c := &Comparison{
		Told: told, al: al, catalog: catalog, base: base, head: head, open: map[string]bool{}, mirrors: map[mirrorKey]*value.Value{},
		sectionEdits: map[sectionKey]template.Pos{},
		indexes:      map[*template.Node]map[string]*template.Node{}, survivors: map[*template.Node]map[string]template.Pos{},
	}
	all := slices.Concat(head.Resources, slices.DeleteFunc(slices.Clone(base.Resources), func(r *resolve.Resource) bool { return head.Resource(r.ID) != nil }))
	c.all = all
	// One round is enough unless references go in a circle, as they may under a macro or across conditions.
	const mostRounds = 32
	for round := 1; ; round++ {
		c.previous, c.done, c.attributes, c.looped = c.done, make(map[string]*Change, len(all)), map[attribute][]difference{}, false
		for _, r := range all {
			c.Of(r.ID)
		}
		if !c.looped || maps.EqualFunc(c.previous, c.done, sameEffects) {
			break
		} else if round == mostRounds {
			al.GiveUp()
			break
		}
	}
	for _, r := range slices.Backward(all) {
		c.updateOwner(r)
	}
	for _, r := range all {
		if change := c.done[r.ID]; change != nil {
			slices.SortStableFunc(change.Effects, func(a, b Effect) int { return cmp.Compare(a.rank(), b.rank()) })
			c.Changes = append(c.Changes, change)
		}
	}
	for _, change := range c.Changes {
		c.findHarms(change)
	}
	return c
}

func sameEffects(a, b *Change) bool {
	if a == nil || b == nil {
		return a == b
	}
	return slices.EqualFunc(a.Effects, b.Effects, func(x, y Effect) bool { return x.Action == y.Action && x.Certain == y.Certain && x.When == y.When })
}

// Of gives a resource's change, or nil if nothing happens to it.
func (c *Comparison) Of(id string) *Change {
	if change, ok := c.done[id]; ok {
		return change
	}
	if c.open[id] {
		c.looped = true
		return c.previous[id]
	}
	c.open[id] = true
	change := c.compare(id)
	delete(c.open, id)
	c.done[id] = change
	return change
}

func (c *Comparison) newChange(id string) *Change {
	change := &Change{ID: id, Base: c.base.Resource(id), Head: c.head.Resource(id)}
	if r := cmp.Or(change.Base, change.Head); r != nil {
		change.Type = c.catalog.Lookup(r.Type)
	}
	return change
}

func (c *Comparison) compare(id string) *Change {
	change := c.newChange(id)
	if change.Type == nil || c.HalfSeen(change.Resource().Template) {
		return nil
	}
	before, after := outcome.Never, outcome.Never
	if change.Base != nil {
		before = change.Base.Exists
	}
	if change.Head != nil {
		after = change.Head.Exists
	}
	if when := c.al.Minus(after, before); when != outcome.Never {
		c.record(change, Effect{Action: Add, Certain: true, When: when, Cause: c.existenceCause(change, Add, when)})
	}
	if when := c.al.Minus(before, after); when != outcome.Never {
		c.record(change, Effect{Action: Delete, Certain: true, When: when, Cause: c.existenceCause(change, Delete, when)})
	}
	if both := c.al.And(before, after); both != outcome.Never {
		c.compareKept(change, both)
	}
	if c.Told != nil {
		c.overrule(change, c.Told.Of(id))
		defer overruleFates(change, c.Told.Of(id))
	}
	if len(change.Effects) == 0 {
		return nil
	}
	c.settleFates(change)
	return change
}

// HalfSeen reports whether a template is in a nested stack that stays, but whose template only one side can read.
func (c *Comparison) HalfSeen(t *resolve.Template) bool {
	for owner := t.Owner; owner != nil; owner = owner.Template.Owner {
		old, now := c.base.Resource(owner.ID), c.head.Resource(owner.ID)
		if old != nil && now != nil && (old.Child == nil || now.Child == nil) {
			return true
		}
	}
	return false
}

const cdkMetadata = "AWS::CDK::Metadata"

func (c *Comparison) record(change *Change, e Effect) {
	if change.Type.Name == cdkMetadata {
		e.Weight = Bookkeeping
	}
	if e.When != outcome.Never {
		e.Certain = e.Certain && c.al.Sure(e.When)
		change.Effects = append(change.Effects, e)
	}
}

// compareKept compares a resource in the outcomes in which both sides have it.
func (c *Comparison) compareKept(change *Change, when outcome.Set) {
	old, now, about := change.Base, change.Head, subjectOf(change)
	if change.Retyped() {
		cause := c.cause(about, []string{"Type"}, value.NewText(old.Node.Pos, old.Type), value.NewText(now.Node.Pos, now.Type))
		c.record(change, Effect{Action: Replace, Certain: !strings.HasPrefix(old.Type, "AWS::Serverless::") && !strings.HasPrefix(now.Type, "AWS::Serverless::"), When: when, Cause: cause})
		return
	}
	for _, e := range c.ownerEffects(now) {
		if e.Action == Replace {
			link := newLink(now.Template.Owner.ID, Replace, "", e.Cause)
			c.record(change, Effect{Action: Replace, Certain: e.Certain, When: c.al.And(when, e.When), Cause: link.follows()})
		}
	}
	change.differences = c.diff(about, old.Properties, now.Properties, when, "Properties")
	c.judge(change, when)

	modify := func(differences []difference, weight func(*Cause) Weight) {
		for _, d := range differences {
			c.record(change, Effect{Action: Modify, Certain: d.certain, When: d.when, Cause: d.cause, Weight: weight(d.cause)})
		}
	}
	if old.Metadata != nil || now.Metadata != nil {
		none := value.NewMap(now.Node.Pos, nil)
		modify(c.diff(about, cmp.Or(old.Metadata, none), cmp.Or(now.Metadata, none), when, "Metadata"), metadataWeight)
	}
	policyOnly := func(*Cause) Weight { return PolicyOnly }
	modify(c.diff(about, old.DeletionPolicy, now.DeletionPolicy, when, "DeletionPolicy"), policyOnly)
	modify(c.diff(about, old.UpdateReplacePolicy, now.UpdateReplacePolicy, when, "UpdateReplacePolicy"), policyOnly)
}

func metadataWeight(cause *Cause) Weight {
	if len(cause.Path) > 1 && (strings.HasPrefix(cause.Path[1], "aws:cdk:") || strings.HasPrefix(cause.Path[1], "aws:asset:")) {
		return Bookkeeping
	}
	return Full
}

func (c *Comparison) ownerEffects(r *resolve.Resource) []Effect {
	if r.Template.Owner == nil {
		return nil
	}
	if owner := c.Of(r.Template.Owner.ID); owner != nil {
		return owner.Effects
	}
	return nil
}

// updateOwner modifies the nested stack that holds a changed resource, and one whose outputs change.
func (c *Comparison) updateOwner(r *resolve.Resource) {
	if old := c.base.Resource(r.ID); old != nil && old != r && old.Child != nil && r.Child != nil {
		names := slices.Concat(slices.Collect(maps.Keys(old.Child.Outputs)), slices.Collect(maps.Keys(r.Child.Outputs)))
		slices.Sort(names)
		for _, name := range slices.Compact(names) {
			for _, d := range c.attribute(attribute{r.ID, resolve.OutputPrefix + name}) {
				c.modifyOwner(r.ID, Effect{Certain: d.certain, When: d.when, Cause: d.cause.Via.Cause})
			}
		}
	}
	if change, owner := c.done[r.ID], r.Template.Owner; change != nil && owner != nil {
		for _, e := range change.Effects {
			c.modifyOwner(owner.ID, Effect{Certain: e.Certain, When: e.When, Weight: e.Weight, Cause: newLink(r.ID, e.Action, "", e.Cause).follows("Resources", r.Name())})
		}
	}
}

func (c *Comparison) modifyOwner(id string, e Effect) {
	owner := cmp.Or(c.done[id], c.newChange(id))
	if owner.Base == nil || owner.Head == nil {
		return
	}
	e.Action, e.When = Modify, c.al.And(e.When, c.al.And(owner.Base.Exists, owner.Head.Exists))
	const most = 64 // reasons are enough, unless a new one says more
	if len(owner.Effects) >= most && slices.ContainsFunc(owner.Effects[:most], func(have Effect) bool {
		return have.Action == Modify && have.Weight <= e.Weight && (have.Certain || !e.Certain)
	}) {
		return
	}
	if c.record(owner, e); len(owner.Effects) > 0 {
		c.done[id] = owner
	}
}
