package report

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// gitlabIssue is an entry of a Code Quality report: https://docs.gitlab.com/ci/testing/code_quality/#code-quality-report-format.
type gitlabIssue struct {
	Description string `json:"description"`
	CheckName   string `json:"check_name"`
	// Fingerprint must be unique, and leaves the line out so that it survives edits above it.
	Fingerprint string `json:"fingerprint"`
	Severity    string `json:"severity"`
	Location    struct {
		Path  string `json:"path"`
		Lines struct {
			Begin int `json:"begin"`
		} `json:"lines"`
	} `json:"location"`
}

func (v View) gitlab() []gitlabIssue {
	issues, seen := []gitlabIssue{}, map[string]int{}
	add := func(identity, check, severity, description, file string, line int) {
		seen[identity]++
		issue := gitlabIssue{Description: description, CheckName: check, Severity: severity, Fingerprint: fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, identity, seen[identity])))}
		issue.Location.Path, issue.Location.Lines.Begin = cmp.Or(strings.TrimPrefix(file, "./"), "."), max(line, 1)
		issues = append(issues, issue)
	}
	for _, err := range v.Faults() {
		pos := template.AsError(err).Pos
		add(err.Error(), "could-not-check", "blocker", Plain(err.Error()), pos.File, int(pos.Line))
	}
	for _, stack := range v.Stacks {
		for _, f := range stack.Findings {
			severity := map[judge.Severity]string{judge.Error: "critical", judge.Warning: "major", judge.Notice: "info"}[f.Severity]
			text := strings.ReplaceAll(strings.Replace(f.Message, "\n", ". ", 1), "\n", " ")
			if stack.Name != stack.Template {
				text = stack.Name + ": " + text
			}
			add(stack.Name+"\x00"+f.Rule+"\x00"+f.LogicalID, f.Rule, severity, Plain(text), f.File, f.Line)
		}
	}
	return issues
}
