package tools

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"regexp"
	"strings"
	"sync"
)

// This file looks at text that is not parsed.

func has(text []byte, marker string) bool { return bytes.Contains(text, []byte(marker)) }

func isYAML(name string) bool {
	return strings.HasSuffix(name, ".yaml") || strings.HasSuffix(name, ".yml")
}

func isJSON(name string) bool { return strings.HasSuffix(name, ".json") }

// hasTopKey reports whether a YAML file starts a line with a key, or a JSON file has it anywhere. It is how a file that
// does not parse is told to be a tool's.
func hasTopKey(name string, text []byte, key string) bool {
	if isJSON(name) {
		return has(text, `"`+key+`"`)
	}
	for line := range bytes.Lines(text) {
		rest, found := bytes.CutPrefix(bytes.TrimLeft(line, `"'`), []byte(key))
		if found && bytes.HasPrefix(bytes.TrimLeft(rest, `"' `), []byte(":")) {
			return true
		}
	}
	return false
}

// hasOutsideComments reports whether a line of YAML has a word before any #.
func hasOutsideComments(text []byte, word string) bool {
	for line := range bytes.Lines(text) {
		code, _, _ := bytes.Cut(line, []byte("#"))
		if has(code, word) {
			return true
		}
	}
	return false
}

// hasPlaceholder reports whether text has a part that a shell, a workflow, a pipeline or Jinja fills in.
func hasPlaceholder(text string) bool {
	text = strings.ReplaceAll(text, dynamicReference, "")
	return strings.Contains(text, "${") || strings.Contains(text, "{{") || strings.Contains(text, "#{")
}

// dynamicReference starts what CloudFormation itself fills in.
const dynamicReference = "{{resolve:"

// fingerprint stands for content in an unknown, so that an edit shows and the content does not.
func fingerprint(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:8])
}

// lazyRegexp spares the runs that never meet a tool from compiling its patterns.
func lazyRegexp(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
