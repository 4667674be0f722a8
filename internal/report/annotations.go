package report

import (
	"errors"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Annotation marks a line on GitHub.
type Annotation struct {
	// Level is error, warning or notice.
	Level string
	// File is relative to the repository, and may be empty.
	File           string
	Line, Column   int
	Title, Message string
}

// Annotations gives one annotation for each story in each file that has it, errors first.
func (v View) Annotations() []Annotation {
	annotations, named := v.faultAnnotations(), map[string]bool{}
	for _, stack := range v.Stacks {
		named[stack.Name] = stack.Name != stack.Template
	}
	for _, s := range v.stories() {
		var parts []string
		for _, t := range s {
			lines := plainLines(t.lines)
			lines[0] += " [" + t.Rule + "]"
			parts = append(parts, strings.Join(lines, "\n"))
		}
		lead := s[0]
		if named[lead.stacks[0]] {
			parts[0] = Plain(say.List(lead.stacks, mostNames)) + ": " + parts[0]
		}
		for _, f := range append([]audit.Finding{lead.Finding}, lead.elsewhere...) {
			annotations = append(annotations, Annotation{
				Level: string(f.Severity), File: f.File, Line: f.Line, Column: f.Column, Title: "cfn-gate: " + f.Rule, Message: strings.Join(parts, "\n\n"),
			})
		}
	}
	return annotations
}

func (v View) faultAnnotations() []Annotation {
	var annotations []Annotation
	for _, err := range v.Faults() {
		a := Annotation{Level: "error", Title: "cfn-gate: could not check", Message: Plain(err.Error())}
		if fault := (*template.Error)(nil); errors.As(err, &fault) {
			a.File, a.Line = fault.Pos.File, int(fault.Pos.Line)
		}
		annotations = append(annotations, a)
	}
	return annotations
}
