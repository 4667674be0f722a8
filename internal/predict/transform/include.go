package transform

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const includeName = "AWS::Include"

func (x *expander) includeAll(root *template.Node) *template.Node {
	var kept []*template.Node
	entries := template.Transforms(root)
	for _, entry := range entries {
		if snippet := x.snippet(entry, nil, 0); snippet != nil {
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
		x.fail(template.Errorf(n.Pos, "with its includes, the template is nested deeper than the limit of %d", limit.Depth))
		return n
	}
	n = n.Rebuild(func(child *template.Node) *template.Node { return x.include(child, open, depth+1) })
	snippet := x.snippet(n.Get("Fn::Transform"), open, depth)
	switch {
	case snippet == nil:
		return n
	case len(n.Fields) == 1:
		return snippet
	}
	return x.merge(n.With("Fn::Transform", nil), snippet)
}

func (x *expander) snippet(call *template.Node, open []string, depth int) *template.Node {
	location := call.Get("Parameters", "Location")
	if call.Get("Name").Str() != includeName || !location.Is(template.Scalar) {
		return nil
	}
	snippet, err := x.Include(location)
	switch {
	case err != nil:
		x.fail(err)
	case snippet == nil:
	case slices.Contains(open, snippet.Pos.File):
		x.fail(template.Errorf(location.Pos, "circular include: %s includes itself", snippet.Pos.File))
	case len(open) >= limit.StackDepth:
		x.fail(template.Errorf(location.Pos, "includes are nested deeper than the limit of %d", limit.StackDepth))
	case x.afford(location.Pos, snippet, "includes expand to"):
		return x.include(snippet, append(slices.Clone(open), snippet.Pos.File), depth)
	}
	return nil
}

func (x *expander) merge(n, snippet *template.Node) *template.Node {
	if snippet.Kind != template.Map {
		x.fail(template.Errorf(snippet.Pos, "a file included beside other keys must hold a map, not %s", snippet.Kind))
	}
	included := snippet.Index()
	own := slices.DeleteFunc(slices.Clone(n.Fields), func(f template.Field) bool { return included[f.Key] != nil })
	return template.NewMap(n.Pos, append(own, snippet.Fields...)...)
}

// afford charges for one more copy of n.
func (x *expander) afford(pos template.Pos, n *template.Node, how string) bool {
	n.Walk(func(n *template.Node) bool {
		x.nodes, x.bytes = x.nodes+1, x.bytes+len(n.Text)
		return true
	})
	if x.nodes > limit.Nodes {
		x.fail(template.ErrTooManyNodes(pos, how))
	}
	return x.affordText(pos, 0, how)
}

func (x *expander) affordText(pos template.Pos, size int, how string) bool {
	if x.bytes += size; x.bytes > limit.BuiltBytes {
		x.fail(template.Errorf(pos, "%s more than the limit of %d MiB of text", how, limit.BuiltBytes>>20))
	}
	return x.err == nil
}
