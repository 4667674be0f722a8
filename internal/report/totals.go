package report

import (
	"cmp"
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

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func (v View) verdict() string {
	return map[audit.Verdict]string{audit.VerdictPass: "Passed", audit.VerdictFail: "Blocked", audit.VerdictError: "Could not check"}[v.Verdict]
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

func past(action audit.Action) string {
	return map[audit.Action]string{audit.Add: "added", audit.Modify: "modified", audit.Replace: "replaced", audit.Delete: "deleted"}[action]
}

// totals gives "1 error, 2 warnings; 1 replaced, 3 modified". A finding that stacks share counts once.
func (v View) totals(stories []story) string {
	var findings []audit.Finding
	for _, t := range slices.Concat(stories...) {
		findings = append(findings, t.Finding)
	}
	text := countChanges(v.Stacks...)
	stacks := v.realStacks()
	switch {
	case len(v.Stacks) == 0 && !v.TemplateChanges && v.Err == nil:
		text = "no template changed"
	case len(stacks) == 0 && v.Err == nil:
		text = "no stack is checked"
	case text == "" && v.Err == nil:
		text = noChanges(v.Stacks...)
	case len(stacks) > 1 && text != "":
		text += " in " + counted(len(stacks), "stack")
	}
	return strings.Trim(countFindings(findings)+"; "+text, "; ")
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
			counts[map[bool]string{false: past(c.Action), true: "routine"}[c.Routine]]++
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

// overview gives a row for each stack, the worst first: its name, place, result and changes.
func (v View) overview() [][4]string {
	stacks := v.realStacks()
	slices.SortStableFunc(stacks, func(a, b audit.StackReport) int { return urgency(&a) - urgency(&b) })
	var rows [][4]string
	for _, s := range stacks {
		result := "passed"
		if s.Error != nil {
			result = "not checked"
		} else if slices.ContainsFunc(s.Findings, func(f audit.Finding) bool { return f.Blocks(v.FailOn) }) {
			result = "blocked"
		}
		rows = append(rows, [4]string{
			s.Name, strings.TrimSpace(s.Account + " " + s.Region), strings.TrimSuffix(result+": "+countFindings(s.Findings), ": "), cmp.Or(countChanges(s), "none"),
		})
	}
	return rows
}

func urgency(stack *audit.StackReport) int {
	switch {
	case stack.Error != nil:
		return -1
	case len(stack.Findings) > 0:
		return severityOrder(stack.Findings[0].Severity)
	case destroys(*stack):
		return 3
	}
	return 4
}

func (f family) urgency() int {
	return urgency(slices.MinFunc(f, func(a, b *audit.StackReport) int { return urgency(a) - urgency(b) }))
}
