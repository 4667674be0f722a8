package main

import (
	"fmt"
	"html"
	"maps"
	"regexp"
	"slices"
	"strings"
)

// topics has the words that make a sentence a candidate. The first topic that matches labels it.
var topics = []struct {
	label string
	words *regexp.Regexp
}{
	{"cannot be changed", regexp.MustCompile(
		`immutable|can(not|'t|’t| not) (be )?(chang|updat|modif|revert|decreas|reduc|remov|disabl|downgrad)`)},
	{"unique", regexp.MustCompile(
		`be unique|unique (with)?in|unique (across|to|for|per)|only (have )?one|` +
			`already (exist|been)|same name|duplicate`)},
	{"in use", regexp.MustCompile(`in use|being used|must first|still (attached|associated)`)},
	{"interrupts", regexp.MustCompile(`interrupt|outage|downtime|reboot|restart`)},
}

var (
	// refusals matches the names of the errors that are candidates.
	refusals    = regexp.MustCompile(`AlreadyExist|ExistsException|Duplicate|Conflict|InUse|Immutable|IllegalUpdate`)
	sentenceEnd = regexp.MustCompile(`\.\s|</p>|</li>`)
	markup      = regexp.MustCompile(`<[^>]*>`)
)

// maxInputDepth is how many levels of a call's input are read. Some inputs contain themselves.
const maxInputDepth = 4

// candidates writes the candidate errors and sentences of some calls, one a line.
func (m *models) candidates(calls []call) (string, error) {
	if len(calls) == 0 {
		return "  no call is named after it; look for its calls by hand\n", nil
	}
	var text strings.Builder
	for _, c := range calls {
		parsed, err := m.model(c.service)
		if err != nil {
			return "", err
		}
		op, exists := parsed.Operations[c.operation]
		if !exists {
			return "", fmt.Errorf("%s has no operation %s", c.service, c.operation)
		}
		fmt.Fprintf(&text, "  %s:%s\n", c.service, c.operation)
		r := reader{model: parsed, text: &text, seen: map[string]bool{}}
		r.readErrors(op.Errors)
		r.readProse("the call", op.Documentation)
		r.readMembers(op.Input.Shape, nil)
	}
	return text.String(), nil
}

// reader writes the candidates of one call.
type reader struct {
	model *model
	text  *strings.Builder
	// seen has the shapes that were read, so that one which many members share is read once.
	seen map[string]bool
}

func (r reader) readErrors(thrown []member) {
	for _, e := range thrown {
		if refusals.MatchString(e.Shape) {
			fmt.Fprintf(r.text, "    error, %s: %s\n", e.Shape, plain(r.model.Shapes[e.Shape].Documentation))
		}
	}
}

func (r reader) readMembers(shapeName string, path []string) {
	if len(path) == maxInputDepth || r.seen[shapeName] {
		return
	}
	r.seen[shapeName] = true
	s := r.model.Shapes[shapeName]
	if s.Member.Shape != "" {
		r.readMembers(s.Member.Shape, path)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Members)) {
		here := append(slices.Clone(path), name)
		r.readProse(strings.Join(here, "."), s.Members[name].Documentation)
		r.readMembers(s.Members[name].Shape, here)
	}
}

func (r reader) readProse(subject, documentation string) {
	for _, marked := range sentenceEnd.Split(documentation, -1) {
		sentence := plain(marked)
		for _, topic := range topics {
			if topic.words.MatchString(strings.ToLower(sentence)) {
				fmt.Fprintf(r.text, "    %s, %s: %s\n", topic.label, subject, sentence)
				break
			}
		}
	}
}

// plain takes the markup, the line breaks and the last full stop out of a piece of documentation.
func plain(marked string) string {
	words := strings.Fields(html.UnescapeString(markup.ReplaceAllString(marked, "")))
	return strings.TrimSuffix(strings.Join(words, " "), ".")
}
