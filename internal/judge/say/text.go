package say

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
)

// Text is a sentence, or a piece of one, that is not yet printed. It keeps a rule's own words apart from the
// resources and values that they are about, so a report can rename those without reading the words.
// The zero Text is empty. No method changes its receiver.
type Text struct {
	parts []part
}

type part struct {
	kind partKind
	text string
}

type partKind int

const (
	// wording is a piece of a format, and so the only kind that never comes from a pull request.
	wording partKind = iota
	// plain is a name or a value that is printed as it is.
	plain
	// code is an expression, in which logical IDs may occur.
	code
	// reference is the ID of a resource.
	reference
	// subject is the ID of a resource, and the next part is its type.
	subject
)

// constant is a string that is written in the source. Since the type is not exported, no other package can pass a
// variable as a format.
type constant string

// Textf builds a text as fmt.Sprintf builds a string. The verbs are %s, %d and %q, with no flags. An argument that
// is a Text keeps its references, and any other is printed as it is:
//
//	Textf("%s needs the %s of %s", Resource(bucket), "name", Ref("OldBucket"))
func Textf(format constant, args ...any) Text {
	parts := make([]part, 0, 2*len(args)+1)
	rest := string(format)
	for _, arg := range args {
		words, afterPercent, found := strings.Cut(rest, "%")
		if !found || afterPercent == "" {
			panic("say: too few verbs in " + format)
		}
		verb := "%" + afterPercent[:1]
		rest = afterPercent[1:]

		parts = append(parts, part{wording, words})
		if text, isText := arg.(Text); isText {
			parts = append(parts, text.parts...)
		} else {
			parts = append(parts, part{plain, fmt.Sprintf(verb, arg)})
		}
	}
	if strings.Contains(rest, "%") {
		panic("say: too many verbs in " + format)
	}
	return newText(append(parts, part{wording, rest})...)
}

// newText leaves out the empty parts, so an empty text has none.
func newText(parts ...part) Text {
	return Text{slices.DeleteFunc(parts, func(p part) bool { return p.text == "" })}
}

// Plain makes a text of a string that refers to no resource, such as the advice of a fact.
func Plain(text string) Text {
	return newText(part{plain, text})
}

// Code makes a text of something that is quoted from a template, in which logical IDs may occur,
// such as "!GetAtt Bucket83908E77.Arn".
func Code(expression string) Text {
	return newText(part{code, expression})
}

// Ref refers to the resource with an ID.
func Ref(id string) Text {
	return newText(part{reference, id})
}

// Resource refers to a resource and gives its type, as in "Database (AWS::RDS::DBInstance)".
func Resource(r *resolve.Resource) Text {
	return Text{[]part{{subject, r.ID}, {plain, " (" + r.Type + ")"}}}
}

// IDs lists the resources that the text refers to.
func (t Text) IDs() []string {
	var ids []string
	for _, p := range t.parts {
		if p.kind == reference || p.kind == subject {
			ids = append(ids, p.text)
		}
	}
	return ids
}

// IsEmpty reports whether the text prints as nothing.
func (t Text) IsEmpty() bool {
	return len(t.parts) == 0
}

// String prints the text. Only a format can start a new line: a line break in a name or a value is escaped.
func (t Text) String() string {
	var printed strings.Builder
	for _, p := range t.parts {
		if p.kind == wording {
			printed.WriteString(p.text)
		} else {
			printed.WriteString(strings.ReplaceAll(p.text, "\n", `\n`))
		}
	}
	return printed.String()
}

// Lines splits the text where its format has a line break. An empty text has no lines.
func (t Text) Lines() []Text {
	if t.IsEmpty() {
		return nil
	}
	var lines []Text
	var current []part
	for _, p := range t.parts {
		for p.kind == wording && strings.Contains(p.text, "\n") {
			endOfLine, rest, _ := strings.Cut(p.text, "\n")
			lines = append(lines, newText(append(current, part{wording, endOfLine})...))
			current = nil
			p.text = rest
		}
		current = append(current, p)
	}
	return append(lines, newText(current...))
}

// ReplaceValues applies a function to each name and value in the text, and leaves the rule's own words as they are.
func (t Text) ReplaceValues(replace func(string) string) Text {
	parts := slices.Clone(t.parts)
	for i, p := range parts {
		if p.kind != wording {
			parts[i].text = replace(p.text)
		}
	}
	return Text{parts}
}

// CutSubject takes apart a text that starts with a [Resource]. It gives the resource's name, and what follows its type.
func (t Text) CutSubject() (name string, rest Text, found bool) {
	if t.IsEmpty() || t.parts[0].kind != subject {
		return "", t, false
	}
	return Text{t.parts[:1]}.String(), Text{t.parts[2:]}, true
}

// determiners are the words that lose their capital when a sentence becomes a clause. Any other may be a name.
var determiners = []string{"The ", "This ", "A ", "No "}

// Clause gives the text as it is written in the middle of a sentence.
func (t Text) Clause() Text {
	parts := slices.Clone(t.parts)
	for _, determiner := range determiners {
		if len(parts) > 0 && strings.HasPrefix(parts[0].text, determiner) {
			parts[0].text = strings.ToLower(determiner) + strings.TrimPrefix(parts[0].text, determiner)
		}
	}
	return Text{parts}
}

// Sentence gives a clause its capital and its full stop. A resource that starts the clause keeps its spelling.
func (t Text) Sentence() Text {
	if t.IsEmpty() {
		return t
	}
	parts := slices.Clone(t.parts)
	if first := &parts[0]; first.kind != reference && first.kind != subject {
		first.text = capitalised(first.text)
	}
	if !endsSentence(parts[len(parts)-1].text) {
		parts = append(parts, part{wording, "."})
	}
	return Text{parts}
}

func capitalised(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:]
}

func endsSentence(text string) bool {
	return strings.HasSuffix(text, ".") || strings.HasSuffix(text, "?")
}
