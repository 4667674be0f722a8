package change

import (
	"cmp"
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
)

// This file passes effects between a resource and its owner: the nested stack or StackSet whose template declares it.

// maxOwnerEffects is how many reasons a nested stack collects. Past it, one is added only if it says more.
const maxOwnerEffects = 64

// IsReadOnOneSide reports whether a template is in a nested stack that stays, but whose template only one side can
// read.
func (c *Comparison) IsReadOnOneSide(t *resolve.Template) bool {
	for owner := t.Owner; owner != nil; owner = owner.Template.Owner {
		old := c.base.Resource(owner.ID)
		now := c.head.Resource(owner.ID)
		if old == nil || now == nil {
			continue
		}
		if old.Child == nil || now.Child == nil {
			return true
		}
	}
	return false
}

// hasChild reports whether r is a nested stack whose template could be read. It accepts nil.
func hasChild(r *resolve.Resource) bool { return r != nil && r.Child != nil }

// ownerEffects gives the effects on a resource's owner, if it has one.
func (c *Comparison) ownerEffects(r *resolve.Resource) []Effect {
	if r.Template.Owner == nil {
		return nil
	}
	owner := c.Of(r.Template.Owner.ID)
	if owner == nil {
		return nil
	}
	return owner.Effects
}

// replaceWithOwner replaces a resource in the outcomes in which its owner is replaced.
func (c *Comparison) replaceWithOwner(change *Change, when outcome.Set) {
	for _, e := range c.ownerEffects(change.Head) {
		if e.Action != Replace {
			continue
		}
		link := newLink(change.Head.Template.Owner.ID, Replace, "", e.Cause)
		both := c.algebra.And(when, e.When)
		c.record(change, Effect{Action: Replace, Certain: e.Certain, When: both, Cause: link.causeAt()})
	}
}

// updateNestedStacks modifies each nested stack whose outputs or resources change.
// A stack is listed before its resources, so going backwards passes a change up through every level.
func (c *Comparison) updateNestedStacks() {
	for _, r := range slices.Backward(c.resources) {
		c.modifyForOutputs(r)
		c.modifyOwnerOf(r)
	}
}

// modifyForOutputs modifies r if it is a nested stack whose outputs change.
func (c *Comparison) modifyForOutputs(r *resolve.Resource) {
	old := c.base.Resource(r.ID)
	isOnlyInBase := old == r
	if isOnlyInBase || !hasChild(old) || !hasChild(r) {
		return
	}
	names := slices.Collect(maps.Keys(old.Child.Outputs))
	names = slices.AppendSeq(names, maps.Keys(r.Child.Outputs))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		output := attribute{id: r.ID, name: resolve.OutputPrefix + name}
		for _, d := range c.attributeDifferences(output) {
			// The difference's own cause is worded for those who read the output. The stack wants the one behind it.
			c.modifyStack(r.ID, Effect{Certain: d.certain, When: d.when, Cause: d.cause.Via.Cause})
		}
	}
}

// modifyOwnerOf modifies r's owner once for each effect on r.
func (c *Comparison) modifyOwnerOf(r *resolve.Resource) {
	change := c.thisRound[r.ID]
	owner := r.Template.Owner
	if change == nil || owner == nil {
		return
	}
	for _, e := range change.Effects {
		cause := newLink(r.ID, e.Action, "", e.Cause).causeAt("Resources", r.Name())
		c.modifyStack(owner.ID, Effect{Certain: e.Certain, When: e.When, Weight: e.Weight, Cause: cause})
	}
}

// modifyStack records e as a Modify of a nested stack, in the outcomes in which both sides have that stack.
func (c *Comparison) modifyStack(id string, e Effect) {
	stack := cmp.Or(c.thisRound[id], c.newChange(id))
	if !stack.isOnBothSides() {
		return
	}
	e.Action = Modify
	e.When = c.algebra.And(e.When, c.whenKept(stack))
	isFull := len(stack.Effects) >= maxOwnerEffects
	if isFull && slices.ContainsFunc(stack.Effects[:maxOwnerEffects], e.saysNoMoreThan) {
		return
	}
	c.record(stack, e)
	if len(stack.Effects) > 0 {
		c.thisRound[id] = stack
	}
}

// saysNoMoreThan reports whether other is a Modify that is at least as heavy and as certain as e.
func (e Effect) saysNoMoreThan(other Effect) bool {
	isAsHeavy := other.Weight <= e.Weight
	isAsCertain := other.Certain || !e.Certain
	return other.Action == Modify && isAsHeavy && isAsCertain
}
