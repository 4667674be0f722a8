package template

import (
	"bytes"
	"errors"
	"regexp"
	"strings"
)

// notADocument recognises files that may well parse, but are not what was meant.
func notADocument(file string, text []byte) error {
	firstLine := Pos{File: file, Line: 1}
	content := bytes.TrimSpace(text)
	switch {
	case isPointer(text):
		return Errorf(firstLine,
			"this is a Git LFS pointer, not the file itself; keep the file out of LFS, or fetch it and compare folders")
	case bytes.HasPrefix(content, []byte("```")):
		return Errorf(firstLine, "the file starts with a Markdown code fence; remove the lines of backticks")
	case bytes.HasPrefix(content, []byte("//")) || bytes.HasPrefix(content, []byte("/*")):
		return Errorf(firstLine, "the file starts with a // or /* comment, which neither JSON nor YAML has")
	}
	if start := lineStarting(text, "<<<<<<< "); start >= 0 && lineStarting(text[start:], "=======") >= 0 {
		return Errorf(posAt(file, text, start), "the file has merge conflict markers; finish the merge")
	}
	return nil
}

// lineStarting gives the offset of the first line that starts with a prefix, or -1.
func lineStarting(text []byte, prefix string) int {
	if bytes.HasPrefix(text, []byte(prefix)) {
		return 0
	}
	if i := bytes.Index(text, []byte("\n"+prefix)); i >= 0 {
		return i + 1
	}
	return -1
}

// syntaxHints are common causes of a syntax error. The first group of each pattern matches the offending text.
var syntaxHints = []struct{ pattern, cause string }{
	{`(?m)(?:^|: |- )[ \t]*(\{\{resolve:)`, "a dynamic reference needs quotes in YAML: '{{resolve:...}}'"},
	{`(\{%[-+]?\s*(?:if|for|set|include|macro|import|from|extends|block|raw)\b)`, jinja},
	{`(?m)(?:^|: |- )[ \t]*(\{\{|\{#)`, jinja},
	{`(?m)^ *(\t)`, "YAML is indented with spaces, and this line has a tab"},
	{`(?m)^ *(\x{A0})`, "this line is indented with a no-break space; use plain spaces"},
	{`:(\x{A0})`, "a no-break space follows this key; use a plain space"},
}

// explainSyntax names the likely cause where the parser's own words would not.
func explainSyntax(file string, text []byte, err error) error {
	// A script inside a template may match any hint, so a match counts only near the fault.
	const (
		maxLinesBefore = 1
		maxLinesAfter  = 2
		maxMatches     = 200
	)
	var fault *Error
	if !errors.As(err, &fault) || !strings.HasPrefix(fault.Cause, "invalid ") {
		return err
	}
	isJSON := strings.Contains(fault.Cause, "JSON")
	for _, hint := range syntaxHints {
		if isJSON && hint.cause != jinja { // The other hints are about YAML.
			continue
		}
		for _, match := range regexp.MustCompile(hint.pattern).FindAllSubmatchIndex(text, maxMatches) {
			pos := posAt(file, text, match[2])
			if pos.Line >= fault.Pos.Line-maxLinesBefore && pos.Line <= fault.Pos.Line+maxLinesAfter {
				return &Error{Pos: pos, Cause: hint.cause}
			}
		}
	}
	return err
}

const jinja = "this looks like a Jinja or other text template; render it first, and check the result"
