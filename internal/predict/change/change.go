// Package change is the comparing stage: it sets the base against the head,
// follows each difference through references, and says what becomes of each resource.
//
// [Compare] takes these steps for each resource:
//
//  1. It finds the outcomes in which the resource is added, deleted or kept (compare.go).
//  2. It lists the differences between the two sides' values (diff.go, lists.go, scalars.go). A value also differs
//     if it refers to an attribute that changes (propagate.go, mirrors.go), or to another stack's (inputs.go).
//  3. It gives each difference a cause, with the line that the author edited (blame.go, edits.go).
//  4. The type's rules turn the differences into effects (properties.go), unless a change set does (changeset.go).
//  5. It says what becomes of a resource that is replaced or deleted (fate.go).
//
// When every resource has its effects, it updates the nested stacks (nested.go) and looks for harms (harms.go).
package change

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// Action is what an update does to a resource.
type Action string

// The actions of an update.
const (
	Add     Action = "Add"
	Modify  Action = "Modify"
	Replace Action = "Replace"
	Delete  Action = "Delete"
)

// Fate is what becomes of the old resource on a Replace or a Delete.
type Fate string

// The fates of an old resource.
const (
	Destroyed Fate = "destroyed"
	Snapshot  Fate = "snapshot"
	Retained  Fate = "retained"
)

// Weight says how much of a resource a Modify touches.
type Weight uint8

// The weights of an effect, from the heaviest to the lightest.
const (
	Full Weight = iota
	// PolicyOnly is an edit to DeletionPolicy or UpdateReplacePolicy.
	PolicyOnly
	// Bookkeeping is the CDK's own metadata.
	Bookkeeping
)

// Change is all that may happen to one resource.
type Change struct {
	ID   string
	Type *spec.Type
	// Base and Head are nil where the template lacks the resource.
	Base, Head *resolve.Resource
	// Effects is not empty, and starts with the worst.
	Effects []Effect
	// Refusals are edits that the service rejects.
	Refusals []Effect
	Harms    []Harm
	// HasOwnData is the outcomes in which the old resource has data of its own.
	HasOwnData outcome.Set

	// differences are those in the resource's Properties.
	differences []difference
}

// Resource is the head's resource or, if there is none, the base's.
func (c *Change) Resource() *resolve.Resource {
	if c.Head != nil {
		return c.Head
	}
	return c.Base
}

// isOnBothSides reports whether both templates declare the resource, under whatever conditions.
func (c *Change) isOnBothSides() bool { return c.Base != nil && c.Head != nil }

// Retyped reports whether the logical ID has another type in the head.
func (c *Change) Retyped() bool { return c.isOnBothSides() && c.Base.Type != c.Head.Type }

// OwnCause gives the first cause that is in the resource itself, not one that reached it from another, or nil.
// A resource that comes or goes with its nested stack counts as edited.
func (c *Change) OwnCause() *Cause {
	if c == nil {
		return nil
	}
	for _, e := range c.Effects {
		if e.Weight != Full {
			continue
		}
		if e.Cause.Via == nil || e.Cause.followsOwner() {
			return e.Cause
		}
	}
	return nil
}

// Effect is one thing that happens to a resource, for one cause, in some outcomes.
type Effect struct {
	Action Action
	// Certain is set if the effect surely happens in the outcomes of When. Otherwise it is only possible there.
	Certain bool
	When    outcome.Set
	Cause   *Cause
	// Why and Advice come from the rule that judged the edit, and may be empty.
	Why, Advice string
	Weight      Weight
	Fate        Fate
	// Consented is set if the base explicitly says Delete for this case.
	Consented bool
}

// Destructive reports whether the old resource leaves the stack.
func (e Effect) Destructive() bool { return e.Action == Replace || e.Action == Delete }

func (e Effect) isCertainReplacement() bool { return e.Action == Replace && e.Certain }

// worstFirst orders effects by how much a reviewer needs to see them.
func worstFirst(a, b Effect) int {
	return cmp.Or(
		trueFirst(a.Destructive(), b.Destructive()),
		trueFirst(a.Certain, b.Certain),
		cmp.Compare(a.Action.rank(), b.Action.rank()),
		cmp.Compare(a.Fate.rank(), b.Fate.rank()),
		trueFirst(!a.Consented, !b.Consented),
		cmp.Compare(a.Weight, b.Weight),
		// An edit of the resource's own explains more than one that reached it.
		trueFirst(a.Cause.Via == nil, b.Cause.Via == nil),
	)
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	default:
		return 1
	}
}

// rank is lowest for the worst action.
func (a Action) rank() int {
	switch a {
	case Delete:
		return 0
	case Replace:
		return 1
	case Modify:
		return 2
	default:
		return 3
	}
}

// rank is lowest for the worst fate.
func (f Fate) rank() int {
	switch f {
	case Destroyed:
		return 0
	case Snapshot:
		return 1
	case Retained:
		return 2
	default:
		return 3
	}
}
