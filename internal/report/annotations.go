package report

import (
	"errors"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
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
		lead := s.lead()
		message := annotationMessage(s)
		if hasOwnName[lead.stacks[0]] {
			message = Plain(say.List(lead.stacks, maxStackNames)) + ": " + message
		}
		annotations = append(annotations, annotationAt(lead.Finding, s.severity, message))
		for _, other := range lead.elsewhere {
			annotations = append(annotations, annotationAt(other, s.severity, message))
		}
	}
	return annotations
}

// annotationMessage gives a paragraph for each finding of a story, and one for all that are folded.
func annotationMessage(s story) string {
	linesOf := func(finding mergedFinding) string {
		lines := plainLines(finding.lines)
		lines[0] += " " + tag(finding, s.lead())
		return strings.Join(lines, "\n")
	}
	var paragraphs, folded []string
	for _, finding := range s.told {
		paragraphs = append(paragraphs, linesOf(finding))
	}
	for _, finding := range s.shownFolded() {
		folded = append(folded, "Also: "+linesOf(finding))
	}
	paragraphs = append(paragraphs, joinNonEmpty("\n", append(folded, s.leftOut())...))
	return joinNonEmpty("\n\n", paragraphs...)
}

func annotationAt(finding audit.Finding, severity judge.Severity, message string) Annotation {
	return Annotation{
		Level:   string(severity),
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
