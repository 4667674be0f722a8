// Package change is the comparing stage: it sets the base against the head,
// follows each difference through references, and says what becomes of each resource.
package change

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/secret"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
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

// The weights of an effect.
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
	// HoldsData is the outcomes in which the old resource has data of its own.
	HoldsData outcome.Set

	differences []difference
}

// Resource is the head's resource or, if there is none, the base's.
func (c *Change) Resource() *resolve.Resource {
	if c.Head != nil {
		return c.Head
	}
	return c.Base
}

// Retyped reports whether the logical ID has another type in the head.
func (c *Change) Retyped() bool { return c.Base != nil && c.Head != nil && c.Base.Type != c.Head.Type }

// Edit gives the first cause that is in the resource itself, not one that reached it from another, or nil.
func (c *Change) Edit() *Cause {
	if c == nil {
		return nil
	}
	for _, e := range c.Effects {
		if e.Weight == Full && (e.Cause.Via == nil || len(e.Cause.Path) == 0) {
			return e.Cause
		}
	}
	return nil
}

// Effect is one thing that happens to a resource, for one cause, in some outcomes.
type Effect struct {
	Action  Action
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

func (e Effect) rank() int {
	order := map[Action][2]int{Delete: {0, 2}, Replace: {1, 3}, Modify: {4, 6}, Add: {5, 7}}[e.Action]
	rank := order[0]
	if !e.Certain {
		rank = order[1]
	}
	rank = rank*4 + slices.Index([]Fate{Destroyed, Snapshot, Retained, ""}, e.Fate)
	if rank *= 2; e.Consented {
		rank++
	}
	// An edit of the resource's own explains more than one that reached it.
	if rank = (rank*3 + int(e.Weight)) * 2; e.Cause.Via != nil {
		rank++
	}
	return rank
}

// Cause is the reason for an effect.
type Cause struct {
	// Path leads from the resource to what differs. It is empty if the resource itself comes or goes.
	Path []string
	// Old and New are what differs, unless the cause is Via another resource.
	Old, New *value.Value
	// Via is the change upstream that this one follows from.
	Via *Link
	// Pos is the line of the head that the author edited, at the start of any cascade.
	Pos template.Pos
	// Default names the parameter whose Default is at Pos, if that is so.
	Default string
}

// Link is a step back along a cascade.
type Link struct {
	ID     string
	Action Action
	// Attribute is what is read from it, or "" for its Ref.
	Attribute string
	Cause     *Cause
	// First is the link at which the cascade starts, and Length the number of links up to this one.
	First  *Link
	Length int
}

func newLink(id string, action Action, attribute string, cause *Cause) *Link {
	link := &Link{ID: id, Action: action, Attribute: attribute, Cause: cause, Length: 1}
	if link.First = link; cause.Via != nil {
		link.First, link.Length = cause.Via.First, cause.Via.Length+1
	}
	return link
}

// follows makes the cause of something at path that follows from link.
func (link *Link) follows(path ...string) *Cause {
	return &Cause{Path: path, Via: link, Pos: link.Cause.Pos, Default: link.Cause.Default}
}

// Hidden reports whether Old and New must not be shown.
func (c *Cause) Hidden() bool { return c.Old.IsHidden() || c.New.IsHidden() }

// Values writes Old and New as [value.Written] does.
func (c *Cause) Values() (before, after string, shown bool) { return value.Written(c.Old, c.New) }

// Dotted writes the path as "Properties.Tags[0].Value".
func (c *Cause) Dotted() string {
	var b strings.Builder
	for i, step := range c.Path {
		if i > 0 && !strings.HasPrefix(step, "[") {
			b.WriteByte('.')
		}
		b.WriteString(secret.Redact(step))
	}
	return b.String()
}
