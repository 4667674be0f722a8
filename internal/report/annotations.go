package report

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/host/runner"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Annotations gives one annotation for each story in each file that has it, errors first.
func (v View) Annotations() []runner.Annotation {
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
			annotations = append(annotations, runner.Annotation{
				Level: string(f.Severity), File: f.File, Line: f.Line, Column: f.Column, Title: "cfn-gate: " + f.Rule, Message: strings.Join(parts, "\n\n"),
			})
		}
	}
	return annotations
}

func (v View) faultAnnotations() []runner.Annotation {
	var annotations []runner.Annotation
	for _, err := range v.Faults() {
		a := runner.Annotation{Level: "error", Title: "cfn-gate: could not check", Message: Plain(err.Error())}
		if fault := (*template.Error)(nil); errors.As(err, &fault) {
			a.File, a.Line = fault.Pos.File, int(fault.Pos.Line)
		}
		annotations = append(annotations, a)
	}
	return annotations
}

// WriteWorkflow writes the report for a runner's log, with as many annotations as a step shows. It returns the rest.
func (v View) WriteWorkflow(w io.Writer, annotations []runner.Annotation) (rest []runner.Annotation, err error) {
	shown := map[string]int{}
	for _, a := range annotations {
		if shown[a.Level]++; shown[a.Level] > runner.AnnotationsPerSeverity {
			rest = append(rest, a)
			continue
		}
		a.File = annotatedFile(a.File)
		if err := runner.Annotate(w, a); err != nil {
			return nil, err
		}
	}
	var log strings.Builder
	for line := range strings.Lines(v.text()) {
		// Problem matchers of earlier steps look for a path at the start of a line.
		log.WriteString(strings.TrimRight("| "+line, " \n") + "\n")
	}
	if len(rest) > 0 {
		fmt.Fprintf(&log, "| The runner shows %d annotations of each severity; %d more are only in the report above.\n", runner.AnnotationsPerSeverity, len(rest))
	}
	_, err = io.WriteString(w, log.String())
	return rest, err
}
