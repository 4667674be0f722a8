package changeset

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Unknown is what a value has in place of a part that only the update will tell.
const Unknown = "{{changeSet:KNOWN_AFTER_APPLY}}"

const truncated = "(Truncated-Signature)"

// IsWithheld reports whether a text stands for a value that is secret, or too long to give.
func IsWithheld(text string) bool {
	return text == "****" || strings.Contains(text, truncated)
}

// hasValues reports whether a resource's entry has something that only --include-property-values gives.
func hasValues(n *template.Node) bool {
	if n.Get("BeforeContext") != nil || n.Get("AfterContext") != nil {
		return true
	}
	return slices.ContainsFunc(n.Get("Details").Each(), func(d *template.Node) bool {
		return d.Get("Target", "BeforeValue") != nil || d.Get("Target", "AfterValue") != nil
	})
}

// readValues takes the values from the contexts or, failing those, from the details.
func (c *Change) readValues(n *template.Node) error {
	before, beforeErr := document(n.Get("BeforeContext"))
	after, afterErr := document(n.Get("AfterContext"))
	if err := cmp.Or(beforeErr, afterErr); err != nil {
		return err
	}
	none := template.NewMap(c.Pos)
	c.Whole = c.Action != Import && (before != nil || c.Action == Add) && (after != nil || c.Action == Remove)
	if c.Whole {
		c.Before, c.After = cmp.Or(before, none), cmp.Or(after, none)
		return nil
	}
	c.Before, c.After = none, none
	const most = 1000 // details; each copies the maps on its path
	details := n.Get("Details").Each()
	for _, d := range details[:min(len(details), most)] {
		target := d.Get("Target")
		path := strings.Split(strings.TrimPrefix(target.Get("Path").Str(), "/"), "/")
		if path[0] == "" {
			path = strings.Fields(target.Get("Attribute").Str() + " " + target.Get("Name").Str())
		}
		if len(path) > 0 && len(path) < limit.Depth {
			c.Before, c.After = with(c.Before, path, target.Get("BeforeValue")), with(c.After, path, target.Get("AfterValue"))
		}
	}
	c.Before, c.After = withLists(c.Before), withLists(c.After)
	return nil
}

// document reads a context, which AWS gives as JSON in a string.
func document(n *template.Node) (*template.Node, error) {
	if n == nil || n.Is(template.Map) {
		return n, nil
	}
	parsed, err := template.ParseEmbedded(n)
	if err == nil && !parsed.Is(template.Map) {
		err = template.Errorf(n.Pos, "a context must be a map, or JSON text of one")
	}
	return parsed, err
}

// with sets the value at a path.
func with(n *template.Node, path []string, v *template.Node) *template.Node {
	switch {
	case v == nil:
		return n
	case len(path) > 0:
		if !n.Is(template.Map) {
			n = template.NewMap(v.Pos)
		}
		return n.With(path[0], with(n.Get(path[0]), path[1:], v))
	case strings.HasPrefix(v.Text, `{"`) || strings.HasPrefix(v.Text, "["):
		if parsed, err := template.ParseEmbedded(v); err == nil && parsed != nil { // it may be cut short
			return parsed
		}
	}
	return v
}

// withLists turns the maps that with made for the items of lists into lists.
func withLists(n *template.Node) *template.Node {
	n = n.Rebuild(withLists)
	var items []*template.Node
	for _, f := range n.Entries() {
		if _, err := strconv.Atoi(f.Key); err != nil {
			return n
		}
		items = append(items, f.Value)
	}
	if items == nil {
		return n
	}
	return template.NewList(n.Pos, items...)
}
