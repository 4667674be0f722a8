package report

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// gitlabIssue is an entry of a Code Quality report:
// https://docs.gitlab.com/ci/testing/code_quality/#code-quality-report-format.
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

var gitlabSeverities = map[judge.Severity]string{judge.Error: "critical", judge.Warning: "major", judge.Notice: "info"}

func (v View) gitlab() []gitlabIssue {
	issues := []gitlabIssue{}
	// Issues with the same identity are told apart by their order.
	timesSeen := map[string]int{}
	fingerprint := func(identity string) string {
		timesSeen[identity]++
		return fmt.Sprintf("%x", sha256.Sum256([]byte(identity+strconv.Itoa(timesSeen[identity]))))
	}
	for _, err := range v.Faults() {
		issue := gitlabIssue{
			Description: Plain(err.Error()),
			CheckName:   "could-not-check",
			Fingerprint: fingerprint(err.Error()),
			Severity:    "blocker",
		}
		pos := template.AsError(err).Pos
		issue.setLocation(pos.File, int(pos.Line))
		issues = append(issues, issue)
	}
	for _, stack := range v.Stacks {
		for _, finding := range stack.Findings {
			issue := gitlabIssue{
				Description: gitlabDescription(stack, finding),
				CheckName:   finding.Rule,
				Fingerprint: fingerprint(findingIdentity(stack.Name, finding)),
				Severity:    gitlabSeverities[finding.Severity],
			}
			issue.setLocation(finding.File, finding.Line)
			issues = append(issues, issue)
		}
	}
	return issues
}

// setLocation gives every issue a path and a line, since GitLab requires both.
func (issue *gitlabIssue) setLocation(file string, line int) {
	issue.Location.Path = cmp.Or(strings.TrimPrefix(file, "./"), ".")
	issue.Location.Lines.Begin = max(line, 1)
}

// gitlabDescription puts a finding on one line. Its first line is the only one with no full stop of its own.
func gitlabDescription(stack audit.StackReport, finding audit.Finding) string {
	lines := printedLines(finding)
	text := joinNonEmpty(". ", lines[0], strings.Join(lines[1:], " "))
	if stack.Name != stack.Template {
		text = stack.Name + ": " + text
	}
	return Plain(text)
}
