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
	hasOwnName := map[string]bool{}
	for _, stack := range v.Stacks {
		hasOwnName[stack.Name] = stack.Name != stack.Template
	}
	annotations := v.faultAnnotations()
	for _, s := range v.stories() {
		lead := s[0]
		message := annotationMessage(s)
		if hasOwnName[lead.stacks[0]] {
			message = Plain(say.List(lead.stacks, maxNames)) + ": " + message
		}
		annotations = append(annotations, annotationAt(lead.Finding, message))
		for _, other := range lead.elsewhere {
			annotations = append(annotations, annotationAt(other, message))
		}
	}
	return annotations
}

// annotationMessage gives a paragraph for each finding of a story.
func annotationMessage(s story) string {
	var paragraphs []string
	for _, finding := range s {
		lines := plainLines(finding.lines)
		lines[0] += " [" + finding.Rule + "]"
		paragraphs = append(paragraphs, strings.Join(lines, "\n"))
	}
	return strings.Join(paragraphs, "\n\n")
}

func annotationAt(finding audit.Finding, message string) Annotation {
	return Annotation{
		Level:   string(finding.Severity),
		File:    finding.File,
		Line:    finding.Line,
		Column:  finding.Column,
		Title:   "cfn-gate: " + finding.Rule,
		Message: message,
	}
}

func (v View) faultAnnotations() []Annotation {
	var annotations []Annotation
	for _, err := range v.Faults() {
		annotation := Annotation{Level: "error", Title: "cfn-gate: could not check", Message: Plain(err.Error())}
		var fault *template.Error
		if errors.As(err, &fault) {
			annotation.File = fault.Pos.File
			annotation.Line = int(fault.Pos.Line)
		}
		annotations = append(annotations, annotation)
	}
	return annotations
}
