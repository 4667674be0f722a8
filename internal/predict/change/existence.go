package change

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// existenceCause explains why a resource is added or deleted: with its owner, by an edit that writes it or takes it
// out, or by its Condition.
func (c *Comparison) existenceCause(change *Change, action Action, when outcome.Set) *Cause {
	r := change.Resource()
	for _, e := range c.ownerEffects(r) {
		explains := e.Action == action || followsStackInstances(change, e)
		if explains && c.algebra.And(when, e.When) != outcome.Never {
			return newLink(r.Template.Owner.ID, e.Action, "", e.Cause).causeAt()
		}
	}
	cause := &Cause{}
	switch {
	case change.Base == nil:
		cause.Pos = r.Node.Pos
	case change.Head == nil:
		c.setPos(cause, c.blameRemoval(r))
	default:
		cause.Path = []string{"Condition"}
		c.setPos(cause, c.blameCondition(change))
	}
	return cause
}

// followsStackInstances reports whether a resource comes or goes because its StackSet deploys to other accounts or
// regions. That is so if ownerEffect edits StackInstancesGroup, and the resource's own Condition is as it was.
func followsStackInstances(change *Change, ownerEffect Effect) bool {
	editsInstances := ownerEffect.Action == Modify && propertyOf(ownerEffect.Cause.Path) == "StackInstancesGroup"
	if !editsInstances || !change.isOnBothSides() {
		return false
	}
	return template.Equal(change.Base.Node.Get("Condition"), change.Head.Node.Get("Condition"))
}

// blameCondition gives the line of a resource's Condition or, if that names the same condition as before,
// the edit that changes the condition's meaning.
func (c *Comparison) blameCondition(change *Change) template.Pos {
	about := subjectOf(change)
	pos := c.blamePath(about, []string{"Condition"})
	name := about.now.Get("Condition")
	if name == nil || !template.Equal(name, about.old.Get("Condition")) {
		return pos
	}
	condition := template.NewCall(pos, "Condition", name)
	return posOr(c.editInInputs(about, condition), pos)
}

// blameRemoval gives the line of the head nearest to where a resource was, or the edit that stops it being generated.
func (c *Comparison) blameRemoval(r *resolve.Resource) template.Pos {
	base := r.Template
	head := c.head.Template(base.Prefix)
	if head == nil {
		return r.Node.Pos
	}
	// A generated resource, such as the role of a SAM function, is written under the name of its source.
	key := cmp.Or(base.Sources[r.Name()], r.Name())
	oldResources := base.Authored.Get("Resources")
	newResources := head.Authored.Get("Resources")
	if newResources == nil {
		return head.Root.Pos
	}
	if source := c.entry(newResources, key); source != nil {
		return c.blameSource(subject{old: c.entry(oldResources, key), now: source, base: base, head: head})
	}
	neighbour := c.nearestEntry(oldResources, newResources, key)
	isInAnotherFragment := neighbour.File != head.File.Name && neighbour.File != r.Node.Pos.File
	if isInAnotherFragment {
		return r.Node.Pos
	}
	return neighbour
}

// blameSource finds why a source that stays no longer generates some resource: an edit to the source itself,
// to SAM's Globals, or to what the source reads.
func (c *Comparison) blameSource(source subject) template.Pos {
	if pos, ok := c.FirstEdit(source.old, source.now); ok {
		return pos
	}
	if pos, ok := c.FirstEdit(source.base.Authored.Get("Globals"), source.head.Authored.Get("Globals")); ok {
		return pos
	}
	return posOr(c.editInInputs(source, source.now), source.now.Pos)
}
