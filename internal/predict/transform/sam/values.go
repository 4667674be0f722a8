package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// value gives the text that SAM sees when it needs one to decide what to generate: plain text, or the value of a
// parameter. It reports false if that is not known.
func (t *translator) value(n *node) (string, bool) {
	if name, arg := n.Call(); name == "Ref" {
		return t.parameter(arg.Text)
	}
	return n.Str(), n.Is(template.Scalar)
}

// name gives the value of n for use in a key or an ID. An unknown parameter stands as {NAME}, and any other
// unknown value as its hash in braces.
func (t *translator) name(n *node) string {
	if text, known := t.value(n); known || n == nil {
		return text
	}
	if id := build.Referent(n); id != "" {
		return "{" + id + "}"
	}
	return "{" + t.hash(n) + "}"
}

// findInMap gives the entry that an Fn::FindInMap selects. It gives n itself if n is no such call, or finds nothing.
func (t *translator) findInMap(n *node) *node {
	keys := n.Get("Fn::FindInMap").Each()
	if len(keys) < 3 {
		return n
	}
	entry := t.mappings.Get(t.name(keys[0]), t.name(keys[1]), t.name(keys[2]))
	return cmp.Or(entry, n)
}

// isWord reports whether the value of n is known to be word, in upper or lower case.
func (t *translator) isWord(n *node, word string) bool {
	text, _ := t.value(n)
	return strings.EqualFold(text, word)
}

// isTrue and isFalse both report false for a value that is absent or not known.
func (t *translator) isTrue(n *node) bool  { return t.isWord(n, "true") }
func (t *translator) isFalse(n *node) bool { return t.isWord(n, "false") }
