package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
)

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

var verdictWords = map[audit.Verdict]string{
	audit.VerdictPass:  "Passed",
	audit.VerdictFail:  "Blocked",
	audit.VerdictError: "Could not check",
}

// noChanges does not claim that nothing changes where a part was not analysed.
func noChanges(stacks ...audit.StackReport) string {
	isGap := func(f audit.Finding) bool { return f.Rule == rules.NotAnalysed.Name }
	for _, stack := range stacks {
		if slices.ContainsFunc(stack.Findings, isGap) {
			return "no resource is known to change"
		}
	}
	return "no resource changes"
}

var pastTenses = map[audit.Action]string{
	audit.Add:     "added",
	audit.Modify:  "modified",
	audit.Replace: "replaced",
	audit.Delete:  "deleted",
}

func past(action audit.Action) string {
	return pastTenses[action]
}

// totals gives "1 error, 2 warnings; 1 replaced, 3 modified". A finding that stacks share counts once, and one that
// is folded under another does not count.
func (v View) totals(stories []story) string {
	var findings []audit.Finding
	for _, s := range stories {
		for _, finding := range s.told {
			findings = append(findings, finding.Finding)
		}
	}
	return joinNonEmpty("; ", countFindings(findings), v.changeTotals())
}

// changeTotals counts the changes, or says why there are none. After a fault it does not claim that there are none.
func (v View) changeTotals() string {
	counts := countChanges(v.Stacks...)
	stackCount := len(v.realStacks())
	if v.Err == nil {
		switch {
		case len(v.Stacks) == 0 && !v.TemplateChanges:
			return "no template changed"
		case stackCount == 0:
			return "no stack is checked"
		case counts == "":
			return noChanges(v.Stacks...)
		}
	}
	if stackCount > 1 && counts != "" {
		return counts + " in " + counted(stackCount, "stack")
	}
	return counts
}

// countSerious counts the stories that an error or a warning leads. They come before the others.
func countSerious(stories []story) int {
	for i, s := range stories {
		if s.severity == judge.Notice {
			return i
		}
	}
	return len(stories)
}

// countTold counts the findings that are not folded.
func countTold(stories []story) int {
	count := 0
	for _, s := range stories {
		count += len(s.told)
	}
	return count
}

func countFindings(findings []audit.Finding) string {
	counts := map[judge.Severity]int{}
	for _, f := range findings {
		counts[f.Severity]++
	}
	var parts []string
	for _, severity := range []judge.Severity{judge.Error, judge.Warning, judge.Notice} {
		if counts[severity] > 0 {
			parts = append(parts, counted(counts[severity], string(severity)))
		}
	}
	return strings.Join(parts, ", ")
}

func countChanges(stacks ...audit.StackReport) string {
	counts := map[string]int{}
	for _, stack := range stacks {
		for _, c := range stack.Changes {
			if c.Routine {
				counts["routine"]++
			} else {
				counts[past(c.Action)]++
			}
		}
	}
	var parts []string
	for _, word := range []string{"deleted", "replaced", "modified", "added", "routine"} {
		if counts[word] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[word], word))
		}
	}
	return strings.Join(parts, ", ")
}
