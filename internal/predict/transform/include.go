package transform

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const includeName = "AWS::Include"

// includeAll puts each included file in its place: first those in the Transform section, then those further in.
func (x *expander) includeAll(root *template.Node) *template.Node {
	var kept []*template.Node
	entries := template.Transforms(root)
	for _, entry := range entries {
		if snippet := x.readSnippet(entry, nil, 0); snippet != nil {
			root = x.merge(root, snippet)
		} else {
			kept = append(kept, entry)
		}
	}
	if len(kept) < len(entries) {
		root = root.With("Transform", template.NewList(entries[0].Pos, kept...))
	}
	return x.include(root, nil, 0)
}

// include replaces each AWS::Include of a file at hand. open lists the files being included.
func (x *expander) include(n *template.Node, open []string, depth int) *template.Node {
	if n.Kind == template.Scalar || x.err != nil {
		return n
	}
	if depth > limit.Depth {
		x.fail(template.Errorf(n.Pos,
			"with its includes, the template is nested deeper than the limit of %d", limit.Depth))
		return n
	}
	n = n.Rebuild(func(child *template.Node) *template.Node { return x.include(child, open, depth+1) })
	snippet := x.readSnippet(n.Get("Fn::Transform"), open, depth)
	switch {
	case snippet == nil:
		return n
	case len(n.Fields) == 1:
		return snippet
	}
	return x.merge(n.With("Fn::Transform", nil), snippet)
}

// readSnippet gives the file that a call of AWS::Include names, with its own includes in place.
// It gives nil for any other macro, and for a file that is not at hand.
func (x *expander) readSnippet(call *template.Node, open []string, depth int) *template.Node {
	location := call.Get("Parameters", "Location")
	if call.Get("Name").Str() != includeName || !location.Is(template.Scalar) {
		return nil
	}
	snippet, err := x.Include(location)
	if err != nil {
		x.fail(err)
		return nil
	}
	if snippet == nil {
		return nil
	}
	file := snippet.Pos.File
	if slices.Contains(open, file) {
		x.fail(template.Errorf(location.Pos, "circular include: %s includes itself", file))
	}
	if len(open) >= limit.StackDepth {
		x.fail(template.Errorf(location.Pos, "includes are nested deeper than the limit of %d", limit.StackDepth))
	}
	x.countCopy(location.Pos, snippet, byIncludes)
	if x.err != nil {
		return nil
	}
	return x.include(snippet, append(slices.Clone(open), file), depth)
}

// merge adds a snippet's entries to a map. Where both have a key, the snippet's value wins.
func (x *expander) merge(n, snippet *template.Node) *template.Node {
	if snippet.Kind != template.Map {
		x.fail(template.Errorf(snippet.Pos, "a file included beside other keys must hold a map, not %s", snippet.Kind))
	}
	included := snippet.Index()
	own := slices.DeleteFunc(slices.Clone(n.Fields), func(f template.Field) bool { return included[f.Key] != nil })
	return template.NewMap(n.Pos, append(own, snippet.Fields...)...)
}
