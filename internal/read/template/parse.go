package template

import (
	"bytes"
	"errors"
	"path"
	"regexp"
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
		if ext := strings.ToLower(path.Ext(file)); err != nil && (ext == ".yaml" || ext == ".yml") {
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

// startsAsJSON tells JSON from YAML's flow style by the first token inside the brackets.
func startsAsJSON(text []byte) bool {
	inner := bytes.TrimLeft(text, "{[ \t\n")
	return len(inner) < len(text) && (len(inner) == 0 || bytes.IndexByte([]byte(`"}]/`), inner[0]) >= 0)
}

// notADocument recognises files that may well parse, but are not what was meant.
func notADocument(file string, text []byte) error {
	if isPointer(text) {
		return Errorf(Pos{File: file, Line: 1}, "this is a Git LFS pointer, not the file itself; keep the file out of LFS, or fetch it and compare folders")
	}
	if start := bytes.TrimSpace(text); bytes.HasPrefix(start, []byte("```")) {
		return Errorf(Pos{File: file, Line: 1}, "the file starts with a Markdown code fence; remove the lines of backticks")
	} else if bytes.HasPrefix(start, []byte("//")) || bytes.HasPrefix(start, []byte("/*")) {
		return Errorf(Pos{File: file, Line: 1}, "the file starts with a // or /* comment, which neither JSON nor YAML has")
	}
	if start := lineStarting(text, "<<<<<<< "); start >= 0 && lineStarting(text[start:], "=======") >= 0 {
		return Errorf(posAt(file, text, start), "the file has merge conflict markers; finish the merge")
	}
	return nil
}

func lineStarting(text []byte, prefix string) int {
	if bytes.HasPrefix(text, []byte(prefix)) {
		return 0
	}
	if i := bytes.Index(text, []byte("\n"+prefix)); i >= 0 {
		return i + 1
	}
	return -1
}

// explainSyntax names the likely cause where the parser's own words would not.
func explainSyntax(file string, text []byte, err error) error {
	var fault *Error
	if !errors.As(err, &fault) || !strings.HasPrefix(fault.Cause, "invalid ") {
		return err
	}
	for _, hint := range []struct{ pattern, cause string }{
		{`(?m)(?:^|: |- )[ \t]*(\{\{resolve:)`, "a dynamic reference needs quotes in YAML: '{{resolve:...}}'"},
		{`(\{%[-+]?\s*(?:if|for|set|include|macro|import|from|extends|block|raw)\b)`, jinja},
		{`(?m)(?:^|: |- )[ \t]*(\{\{|\{#)`, jinja},
		{`(?m)^ *(\t)`, "YAML is indented with spaces, and this line has a tab"},
		{`(?m)^ *(\x{A0})`, "this line is indented with a no-break space; use plain spaces"},
		{`:(\x{A0})`, "a no-break space follows this key; use a plain space"},
	} {
		for _, match := range regexp.MustCompile(hint.pattern).FindAllSubmatchIndex(text, 200) {
			// Scripts inside a template may hold any of these, so the hint must be near the fault.
			pos := posAt(file, text, match[2])
			if gap := pos.Line - fault.Pos.Line; gap >= -1 && gap <= 2 && (hint.cause == jinja || !strings.Contains(fault.Cause, "JSON")) {
				return &Error{Pos: pos, Cause: hint.cause}
			}
		}
	}
	return err
}

const jinja = "this looks like a Jinja or other text template; render it first, and check the result"

func errTooDeep(pos Pos) error {
	return Errorf(pos, "lists and maps are nested deeper than the limit of %d", limit.Depth)
}

// ErrTooManyNodes reports a document past limit.Nodes; how says what made it so.
func ErrTooManyNodes(pos Pos, how string) error {
	return Errorf(pos, "%s more than the limit of %d keys and items", how, limit.Nodes)
}

// ParseEmbedded reads a document held in a string, such as a StackSet's
// TemplateBody, with positions in the file that holds the string.
func ParseEmbedded(holder *Node) (*Node, error) {
	return withoutRepeats(ParseEmbeddedLastWins(holder))
}

// ParseEmbeddedLastWins is ParseEmbedded with a repeated key read as its last value.
func ParseEmbeddedLastWins(holder *Node) (*Node, error) {
	place := func(inner Pos) Pos {
		if !holder.Block || inner.Line == 0 {
			return holder.Pos
		}
		return Pos{File: holder.Pos.File, Line: holder.Pos.Line + inner.Line}
	}
	root, err := ParseLastWins("", []byte(holder.Text))
	if fault := (*Error)(nil); errors.As(err, &fault) {
		return nil, &Error{Pos: place(fault.Pos), Cause: fault.Cause}
	}
	moved := map[*Node]bool{}
	var move func(n *Node) bool
	move = func(n *Node) bool {
		if moved[n] {
			return false
		}
		moved[n] = true
		n.Pos, n.Block = place(n.Pos), n.Block && holder.Block
		n.overrides.Walk(move)
		return true
	}
	root.Walk(move)
	return root, err
}

// Unwrap returns the document under key if root is the AWS CLI's output
// holding one, as text or as a map, and otherwise root itself.
func Unwrap(root *Node, key string) (*Node, error) {
	return unwrap(root, key, ParseEmbedded)
}

func unwrap(root *Node, key string, parse func(holder *Node) (*Node, error)) (*Node, error) {
	switch body := root.Get(key); {
	case body.Is(Scalar):
		return parse(body)
	case body.Is(Map):
		return body, nil
	}
	return root, nil
}
