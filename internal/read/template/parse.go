package template

import (
	"bytes"
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// Parse reads one JSON or YAML document, told apart by content. A file of only
// white space gives a nil Node; one of only comments gives a null.
// A key that is given twice with different values is refused.
func Parse(file string, data []byte) (*Node, error) {
	return withoutRepeats(ParseLastWins(file, data))
}

// ParseLastWins is Parse for the files of tools that read a repeated key as its last value. [Repeats] lists such keys.
func ParseLastWins(file string, data []byte) (*Node, error) {
	return ParseSpelt(file, data, Boolean)
}

// Spelling gives the text that a tool makes of a YAML scalar without quotes. [Boolean] is CloudFormation's.
type Spelling func(bare string) string

// ParseSpelt is ParseLastWins for a tool that reads YAML's bare words and numbers in its own way.
func ParseSpelt(file string, data []byte, spell Spelling) (*Node, error) {
	text, err := Decode(file, data)
	if err != nil {
		return nil, err
	}
	trimmed := bytes.TrimSpace(text)
	if len(trimmed) == 0 {
		return nil, nil
	}
	if err := notADocument(file, text); err != nil {
		return nil, err
	}
	var root *Node
	if startsAsJSON(trimmed) {
		root, err = parseJSON(file, text)
		if err != nil && hasYAMLExtension(file) { // YAML's flow style may start just as JSON does.
			root, err = parseYAML(file, text, spell)
		}
	} else {
		root, err = parseYAML(file, text, spell)
	}
	if err != nil {
		return nil, explainSyntax(file, text, err)
	}
	return root, nil
}

func hasYAMLExtension(file string) bool {
	ext := strings.ToLower(path.Ext(file))
	return ext == ".yaml" || ext == ".yml"
}

// startsAsJSON tells JSON from YAML's flow style by the first token inside the brackets.
func startsAsJSON(text []byte) bool {
	inner := bytes.TrimLeft(text, "{[ \t\n")
	if len(inner) == len(text) {
		return false
	}
	return len(inner) == 0 || strings.IndexByte(`"}]/`, inner[0]) >= 0
}

// takesPosOfKey reports whether a map's value is placed at its key. Only a scalar on a later line keeps its own place.
func takesPosOfKey(v *Node, key Pos) bool { return v.Kind != Scalar || v.Pos.Line == key.Line }

func errTooDeep(pos Pos) error {
	return Errorf(pos, "lists and maps are nested deeper than the limit of %d", limit.Depth)
}

// ErrTooManyNodes reports a document past limit.Nodes; how says what made it so.
func ErrTooManyNodes(pos Pos, how string) error {
	return Errorf(pos, "%s more than the limit of %d keys and items", how, limit.Nodes)
}
