package serverless

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// node, at and field are short names for what nearly every line of this package uses.
type node = template.Node

func at(n *node) build.At { return build.AtNode(n) }

func field(key string, value *node) template.Field { return build.Field(key, value) }

// given gives n, or nil if it is false, zero or empty text. The framework mostly takes such a value for absent.
func given(n *node) *node {
	if n == nil || n.Is(template.Null) {
		return nil
	}
	isFalsy := n.Text == "" || n.Text == "false" || n.Text == "0"
	if n.Is(template.Scalar) && isFalsy {
		return nil
	}
	return n
}

// isPlainMap reports whether n is a map of data, and not a call of an intrinsic function.
func isPlainMap(n *node) bool {
	return n.Is(template.Map) && !build.IsCall(n)
}

// pieces takes apart a text that is joined from known and unknown parts. Any other value is one piece.
func pieces(n *node) []*node {
	if n == nil {
		return nil
	}
	name, arg := n.Call()
	isJoin := name == "Fn::Join" && len(arg.Items) == 2 && arg.Items[1].Is(template.List)
	if !isJoin || !arg.Items[0].Is(template.Scalar) || arg.Items[0].Text != "" {
		return []*node{n}
	}
	var all []*node
	for _, part := range arg.Items[1].Items {
		all = append(all, pieces(part)...)
	}
	return all
}

// concat joins texts, any of which may be unknown or nil. It gives a scalar if all are known, and else an Fn::Join.
func concat(a build.At, parts ...*node) *node {
	var joined []*node
	var known strings.Builder
	for _, piece := range pieces(a.Join(parts...)) {
		if piece.Is(template.Scalar) {
			known.WriteString(piece.Text)
			continue
		}
		if known.Len() > 0 {
			joined = append(joined, a.Text(known.String()))
			known.Reset()
		}
		joined = append(joined, piece)
	}
	if len(joined) == 0 {
		return a.Text(known.String())
	}
	if known.Len() > 0 {
		joined = append(joined, a.Text(known.String()))
	}
	return a.Join(joined...)
}

// spell writes a text for use in a logical ID, or to look at its known parts. An unknown part becomes letters and
// digits that are the same wherever it is used, so "alerts-" and an unknown stage give "alerts-stage".
func spell(n *node) string {
	var text strings.Builder
	for _, piece := range pieces(n) {
		switch {
		case piece.Is(template.Scalar):
			text.WriteString(piece.Text)
		case piece.Get("Ref") != nil:
			text.WriteString(template.Alphanumeric(piece.Get("Ref").Flat()))
		default:
			text.WriteString(template.Alphanumeric(piece.Flat()))
		}
	}
	return text.String()
}
