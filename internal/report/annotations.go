package report

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/host/runner"
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Annotations gives one annotation for each resource with findings, errors first.
func (v View) Annotations() []runner.Annotation {
	type finding struct {
		audit.Finding
		stack audit.StackReport
	}
	var all []finding
	for _, stack := range v.Stacks {
		for _, f := range stack.Findings {
			all = append(all, finding{f, stack})
		}
	}
	slices.SortStableFunc(all, func(a, b finding) int { return severityOrder(a.Severity) - severityOrder(b.Severity) })

	annotations := v.faultAnnotations()
	index, said := map[string]int{}, map[string]bool{}
	for _, f := range all {
		key := f.stack.Template + "\x00" + f.LogicalID
		if f.LogicalID == "" {
			key = fmt.Sprint(f.File, "\x00", f.Line)
		}
		lines := strings.Split(f.Message, "\n")
		for i := range lines {
			lines[i] = Plain(lines[i])
		}
		if lines[0] += " [" + f.Rule + "]"; said[key+lines[0]] { // in another stack of the same template
			continue
		}
		if said[key+lines[0]] = true; f.stack.Name != f.stack.Template {
			lines[0] = Plain(f.stack.Name) + ": " + lines[0]
		}
		if i, ok := index[key]; ok {
			annotations[i].Message += "\n\n" + strings.Join(lines, "\n")
			continue
		}
		index[key] = len(annotations)
		annotations = append(annotations, runner.Annotation{
			Level: string(f.Severity), File: f.File, Line: f.Line, Column: f.Column, Title: "cfn-gate: " + f.Rule, Message: strings.Join(lines, "\n"),
		})
	}
	return annotations
}

func severityOrder(s judge.Severity) int {
	return slices.Index([]judge.Severity{judge.Error, judge.Warning, judge.Notice}, s)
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
		} else if err := runner.Annotate(w, a); err != nil {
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
