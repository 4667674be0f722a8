// Package report is the last stage: it writes a report as text, JSON, Markdown,
// workflow commands or SARIF. Whatever came from a pull request stays text in each.
package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
)

// View is a report, and how to show it.
type View struct {
	*audit.Report
	// Err is why the check could not be done, if it could not.
	Err    error
	FailOn judge.Severity
	// Config is the file that accept entries go in, or "" where there is none to offer.
	Config string
	// Accepts is set if that file has a list of them already.
	Accepts bool
	// Notes are about the check as a whole.
	Notes  []string
	Colour bool
	// Link gives the address of a line, for Markdown. It may be nil.
	Link func(file string, line int) string
	// Release is the version of the tool.
	Release string
}

// Formats lists the names that Write takes.
var Formats = []string{"text", "json", "markdown", "github", "sarif"}

// Write writes the report in a format.
func (v View) Write(w io.Writer, format string) error {
	var text string
	switch format {
	case "json":
		return writeJSON(w, v.Report)
	case "sarif":
		return writeJSON(w, v.sarif())
	case "github":
		_, err := v.WriteWorkflow(w, v.Annotations())
		return err
	case "markdown":
		text = v.Markdown(0)
	default:
		text = v.text()
	}
	_, err := io.WriteString(w, text)
	return err
}

func writeJSON[T any](w io.Writer, document T) error {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(document); err != nil {
		return err
	}
	_, err := io.WriteString(w, defuseQuoted(b.String()))
	return err
}

// Count gives the number of resources to which an action happens.
func (v View) Count(action audit.Action) int {
	count := 0
	for _, stack := range v.Stacks {
		for _, c := range stack.Changes {
			if c.Action == action {
				count++
			}
		}
	}
	return count
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func (v View) verdict() string {
	return map[audit.Verdict]string{audit.VerdictPass: "Passed", audit.VerdictFail: "Blocked", audit.VerdictError: "Could not check"}[v.Verdict]
}

// totals gives "1 error, 2 warnings. 1 replaced, 3 modified."
func (v View) totals() string {
	var findings, changes []string
	for _, severity := range []judge.Severity{judge.Error, judge.Warning, judge.Notice} {
		n := 0
		for _, stack := range v.Stacks {
			n += len(slices.DeleteFunc(slices.Clone(stack.Findings), func(f audit.Finding) bool { return f.Severity != severity }))
		}
		if n > 0 {
			findings = append(findings, counted(n, string(severity)))
		}
	}
	for _, action := range []audit.Action{audit.Delete, audit.Replace, audit.Modify, audit.Add} {
		if n := v.Count(action); n > 0 {
			changes = append(changes, fmt.Sprintf("%d %s", n, past(action)))
		}
	}
	text := strings.Join(changes, ", ")
	switch {
	case len(v.Stacks) == 0 && v.Err == nil:
		text = "no template changed"
	case len(changes) == 0 && v.Err == nil:
		text = noChanges(v.Stacks...)
	case len(v.Stacks) > 1 && len(changes) > 0:
		text += " in " + counted(len(v.Stacks), "stack")
	}
	return strings.Trim(strings.Join(findings, ", ")+"; "+text, "; ")
}

// noChanges does not claim that nothing changes where a part was not analysed.
func noChanges(stacks ...audit.StackReport) string {
	for _, stack := range stacks {
		if slices.ContainsFunc(stack.Findings, func(f audit.Finding) bool { return f.Rule == rules.NotAnalysed.Name }) {
			return "no resource is known to change"
		}
	}
	return "no resource changes"
}

func sentence(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] + "." }

func past(action audit.Action) string {
	return map[audit.Action]string{audit.Add: "added", audit.Modify: "modified", audit.Replace: "replaced", audit.Delete: "deleted"}[action]
}

func destructive(c audit.Change) bool {
	return c.Action == audit.Replace || c.Action == audit.Delete
}

// label gives "Replace", or "Replace?" if it is only possible.
func label(c audit.Change) string {
	if c.Certainty == audit.Possible {
		return string(c.Action) + "?"
	}
	return string(c.Action)
}

// why sums a change's causes up as "DBName, SubnetId (from Subnet)".
func why(c audit.Change) string {
	const most = 3
	var causes []string
	for _, cause := range c.Causes {
		text := strings.TrimPrefix(cause.Path, "Properties.")
		switch {
		case cause.Via == "":
		case strings.HasPrefix(cause.Path, "Resources."):
			text = cause.Via
		case text == "":
			text = "with " + cause.Via
		default:
			text += " (from " + cause.Via + ")"
		}
		if text != "" && !slices.Contains(causes, text) {
			causes = append(causes, text)
		}
	}
	if len(causes) > most {
		causes = append(causes[:most], "...")
	}
	text := strings.Join(causes, ", ")
	if c.When != "" {
		text = strings.TrimPrefix(text+", when "+c.When, ", ")
	}
	return text
}

// Faults lists why the check could not be done.
func (v View) Faults() []error {
	if joined, ok := v.Err.(interface{ Unwrap() []error }); ok {
		return joined.Unwrap()
	} else if v.Err != nil {
		return []error{v.Err}
	}
	return nil
}

// WriteFaults writes why the check could not be done, for standard error.
func (v View) WriteFaults(w io.Writer) {
	for _, fault := range v.Faults() {
		_, _ = fmt.Fprintln(w, "cfn-gate: "+Plain(fault.Error()))
	}
}
