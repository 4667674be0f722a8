package change

import (
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/secret"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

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
	link := &Link{ID: id, Action: action, Attribute: attribute, Cause: cause}
	if cause.Via == nil {
		link.First = link
		link.Length = 1
		return link
	}
	link.First = cause.Via.First
	link.Length = cause.Via.Length + 1
	return link
}

// causeAt makes the cause of a difference that follows from link, at a path of the resource downstream.
func (link *Link) causeAt(path ...string) *Cause {
	return &Cause{Path: path, Via: link, Pos: link.Cause.Pos, Default: link.Cause.Default}
}

// followsOwner reports whether the whole resource comes, goes or is replaced with its nested stack.
func (c *Cause) followsOwner() bool { return c.Via != nil && len(c.Path) == 0 }

// Hidden reports whether Old and New must not be shown.
func (c *Cause) Hidden() bool { return c.Old.IsHidden() || c.New.IsHidden() }

// Values writes Old and New as [value.Written] does.
func (c *Cause) Values() (before, after string, shown bool) { return value.Written(c.Old, c.New) }

// Dotted writes the path as "Properties.Tags[0].Value".
func (c *Cause) Dotted() string {
	var b strings.Builder
	for i, step := range c.Path {
		if i > 0 && !isIndexStep(step) {
			b.WriteByte('.')
		}
		b.WriteString(secret.Redact(step))
	}
	return b.String()
}

// indexStep writes a place in a list as a step of a path, such as "[2]".
func indexStep(i int) string { return "[" + strconv.Itoa(i) + "]" }

func isIndexStep(step string) bool { return strings.HasPrefix(step, "[") }

// propertyOf gives the top-level property in a path, such as "Tags" in Properties.Tags[0], or "" if it has none.
func propertyOf(path []string) string {
	if len(path) < 2 {
		return ""
	}
	return path[1]
}
