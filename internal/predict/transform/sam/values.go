package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// value gives the text that SAM sees when it needs one to decide what to generate.
func (t *translator) value(n *node) (string, bool) {
	if name, arg := n.Call(); name == "Ref" {
		return t.parameter(arg.Text)
	}
	return n.Str(), n.Is(template.Scalar)
}

// name gives the value of n for use in a key or an ID. An unknown parameter stands as {NAME}.
func (t *translator) name(n *node) string {
	if text, known := t.value(n); known || n == nil {
		return text
	} else if name := referent(n); name != "" {
		return "{" + name + "}"
	}
	return "{" + t.hash(n) + "}"
}

// mapped gives the entry that an Fn::FindInMap selects, or n itself.
func (t *translator) mapped(n *node) *node {
	if keys := n.Get("Fn::FindInMap").Each(); len(keys) >= 3 {
		return cmp.Or(t.mappings.Get(t.name(keys[0]), t.name(keys[1]), t.name(keys[2])), n)
	}
	return n
}

func (t *translator) is(n *node, word string) bool {
	text, _ := t.value(n)
	return strings.EqualFold(text, word)
}

func (t *translator) isTrue(n *node) bool  { return t.is(n, "true") }
func (t *translator) isFalse(n *node) bool { return t.is(n, "false") }
