package transform

import (
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// These start the error for a template that grows past a limit.
const (
	byLoops    = "loops expand to"
	byIncludes = "includes expand to"
)

// countCopy counts one more copy of n, and fails if that goes past a limit.
func (x *expander) countCopy(pos template.Pos, n *template.Node, how string) {
	size := 0
	n.Walk(func(n *template.Node) bool {
		x.nodes++
		size += len(n.Text)
		return true
	})
	if x.nodes > limit.Nodes {
		x.fail(template.ErrTooManyNodes(pos, how))
	}
	x.countText(pos, size, how)
}

// countText counts some more bytes of text, and fails if that goes past the limit.
func (x *expander) countText(pos template.Pos, size int, how string) {
	x.bytes += size
	if x.bytes > limit.BuiltBytes {
		x.fail(template.Errorf(pos, "%s more than the limit of %d MiB of text", how, limit.BuiltBytes>>20))
	}
}
