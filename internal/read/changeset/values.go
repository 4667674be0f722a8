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
	before, err := readContext(n.Get("BeforeContext"))
	if err != nil {
		return err
	}
	after, err := readContext(n.Get("AfterContext"))
	if err != nil {
		return err
	}
	isBeforeKnown := before != nil || c.Action == Add
	isAfterKnown := after != nil || c.Action == Remove
	c.HasAllValues = c.Action != Import && isBeforeKnown && isAfterKnown
	if !c.HasAllValues {
		c.readValuesOfDetails(n.Get("Details").Each())
		return nil
	}
	empty := template.NewMap(c.Pos)
	c.Before = cmp.Or(before, empty)
	c.After = cmp.Or(after, empty)
	return nil
}

// readValuesOfDetails builds Before and After from the values that the details give, each at its path.
func (c *Change) readValuesOfDetails(details []*template.Node) {
	const maxDetails = 1000 // Each copies the maps on its path.
	before := template.NewMap(c.Pos)
	after := before
	for _, d := range details[:min(len(details), maxDetails)] {
		target := d.Get("Target")
		path := pathOf(target)
		if len(path) > 0 && len(path) < limit.Depth {
			before = with(before, path, target.Get("BeforeValue"))
			after = with(after, path, target.Get("AfterValue"))
		}
	}
	c.Before = withLists(before)
	c.After = withLists(after)
}

// pathOf gives the steps of a target's Path, such as /Properties/Tags/0, or else its Attribute and Name.
func pathOf(target *template.Node) []string {
	path := strings.Split(strings.TrimPrefix(target.Get("Path").Str(), "/"), "/")
	if path[0] != "" {
		return path
	}
	return strings.Fields(target.Get("Attribute").Str() + " " + target.Get("Name").Str())
}

// readContext reads a context, which AWS gives as JSON in a string.
func readContext(n *template.Node) (*template.Node, error) {
	if n == nil || n.Is(template.Map) {
		return n, nil
	}
	parsed, err := template.ParseEmbedded(n)
	if err == nil && !parsed.Is(template.Map) {
		err = template.Errorf(n.Pos, "a context must be a map, or JSON text of one")
	}
	return parsed, err
}

// with gives n with v at a path, making any maps that lead to it. A nil v changes nothing.
func with(n *template.Node, path []string, v *template.Node) *template.Node {
	if v == nil {
		return n
	}
	if len(path) == 0 {
		return parsedIfJSON(v)
	}
	if !n.Is(template.Map) {
		n = template.NewMap(v.Pos)
	}
	key := path[0]
	return n.With(key, with(n.Get(key), path[1:], v))
}

// parsedIfJSON reads a map or a list that AWS gives as text. One that is cut short stays text.
func parsedIfJSON(v *template.Node) *template.Node {
	if !strings.HasPrefix(v.Text, `{"`) && !strings.HasPrefix(v.Text, "[") {
		return v
	}
	parsed, err := template.ParseEmbedded(v)
	if err != nil || parsed == nil {
		return v
	}
	return parsed
}

// withLists turns each map whose keys are all numbers into a list, since a path such as /Tags/0 leads into one.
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
