package report

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
)

// overviewRow sums up one stack of several.
type overviewRow struct {
	name, where, result, changes string
	// stem is the name without its stage.
	stem string
}

// overview gives a row for each stack, the worst first.
func (v View) overview(stories []story) []overviewRow {
	findings := countedFindings(stories)
	stacks := v.realStacks()
	slices.SortStableFunc(stacks, func(a, b audit.StackReport) int { return cmp.Compare(urgency(&a), urgency(&b)) })
	var rows []overviewRow
	for _, stack := range stacks {
		rows = append(rows, overviewRow{
			name:    stack.Name,
			stem:    withoutStage(stack.Name, stageOf(&stack)),
			where:   joinNonEmpty(" ", stack.Account, stack.Region),
			result:  joinNonEmpty(": ", v.result(stack), countFindings(findings[stack.Name])),
			changes: cmp.Or(countChanges(stack), "none"),
		})
	}
	return rows
}

// countedFindings gives the findings that count for each stack: those that are not folded, and the worst of a story
// whose others the stack does not have.
func countedFindings(stories []story) map[string][]audit.Finding {
	byStack := map[string][]audit.Finding{}
	for _, s := range stories {
		worstCounted := map[string]judge.Severity{}
		for i, finding := range s.all() {
			for _, stack := range finding.stacks {
				worst, isCounted := worstCounted[stack]
				isWorse := !isCounted || !worst.AtLeast(finding.Severity)
				if isWorse {
					worstCounted[stack] = finding.Severity
				}
				if isWorse || i < len(s.told) {
					byStack[stack] = append(byStack[stack], finding.Finding)
				}
			}
		}
	}
	return byStack
}

// acrossStages groups the rows that differ only by their stage and where it is.
func acrossStages(rows []overviewRow) [][]overviewRow {
	return groupByKeys(rows, func(row overviewRow) []overviewRow {
		return []overviewRow{{stem: row.stem, result: row.result, changes: row.changes}}
	})
}

func (v View) result(stack audit.StackReport) string {
	if stack.Error != nil {
		return "not checked"
	}
	if slices.ContainsFunc(stack.Findings, func(f audit.Finding) bool { return f.Blocks(v.FailOn) }) {
		return "blocked"
	}
	return "passed"
}

// The urgencies of a stack with no finding. Those of the three severities, 0 to 2, lie between the first two.
const (
	urgencyOfFault       = -1
	urgencyOfDestruction = 3
	urgencyOfOthers      = 4
)

// urgency orders stacks for a reader: the lowest comes first.
func urgency(stack *audit.StackReport) int {
	switch {
	case stack.Error != nil:
		return urgencyOfFault
	case len(stack.Findings) > 0:
		// A stack's worst finding is its first.
		return severityOrder(stack.Findings[0].Severity)
	case destroys(*stack):
		return urgencyOfDestruction
	}
	return urgencyOfOthers
}

// urgency is that of the family's most urgent stack.
func (f family) urgency() int {
	lowest := urgencyOfOthers
	for _, stack := range f {
		lowest = min(lowest, urgency(stack))
	}
	return lowest
}
