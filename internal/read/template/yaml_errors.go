package template

import (
	"bytes"
	"fmt"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"
)

// syntaxError turns an error of yaml.v3 into one with the right line.
func (r *yamlReader) syntaxError(text []byte, err error) error {
	line, cause := splitYAMLError(err)
	pos := r.at(line, 0)
	// yaml.v3 gives no line for the first two, and for the third the line before the enclosing block.
	quoted, isUnknownAnchor := strings.CutPrefix(cause, "unknown anchor '")
	switch {
	case isUnknownAnchor:
		name, _, _ := strings.Cut(quoted, "'")
		offset := bytes.Index(text, []byte("*"+name))
		pos = posAt(r.file, text, max(offset, 0))
	case strings.HasPrefix(cause, "control characters"):
		offset := bytes.IndexFunc(text, isForbiddenControl)
		pos = posAt(r.file, text, max(offset, 0))
	case cause == "did not find expected key" || cause == "did not find expected '-' indicator":
		pos.Line = firstBadLine(text, pos.Line, err)
		cause += "; check the indentation"
	case strings.Contains(cause, "max depth"):
		return errTooDeep(pos)
	}
	return Errorf(pos, "invalid YAML: %s", cause)
}

// splitYAMLError takes apart an error such as "yaml: line 3: cause". If it names no line, the line is 1.
func splitYAMLError(err error) (line int, cause string) {
	message := strings.TrimPrefix(err.Error(), "yaml: ")
	rest, hasLine := strings.CutPrefix(message, "line ")
	if !hasLine {
		return 1, message
	}
	number, cause, _ := strings.Cut(rest, ": ")
	line, _ = strconv.Atoi(number)
	return line, cause
}

func isForbiddenControl(c rune) bool {
	return unicode.IsControl(c) && c != '\n' && c != '\t' && c != nextLine
}

// firstBadLine gives the last line of the shortest start of a text that fails as the whole did, or else from.
func firstBadLine(text []byte, from int32, whole error) int32 {
	const maxBytes = 256 << 10 // Each step of the search parses the text, so a longer one is not worth it.
	if len(text) > maxBytes {
		return from
	}
	ends := []int{0}
	for line := range bytes.Lines(text) {
		ends = append(ends, ends[len(ends)-1]+len(line))
	}
	line := sort.Search(len(ends), func(i int) bool {
		return fmt.Sprint(yaml.Unmarshal(text[:ends[i]], new(yaml.Node))) == whole.Error()
	})
	if line == len(ends) {
		return from
	}
	return int32(line)
}
