package report

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
)

// overviewRow sums up one stack of several.
type overviewRow struct {
	name, where, result, changes string
}

// overview gives a row for each stack, the worst first.
func (v View) overview() []overviewRow {
	stacks := v.realStacks()
	slices.SortStableFunc(stacks, func(a, b audit.StackReport) int { return cmp.Compare(urgency(&a), urgency(&b)) })
	var rows []overviewRow
	for _, stack := range stacks {
		rows = append(rows, overviewRow{
			name:    stack.Name,
			where:   joinNonEmpty(" ", stack.Account, stack.Region),
			result:  joinNonEmpty(": ", v.result(stack), countFindings(stack.Findings)),
			changes: cmp.Or(countChanges(stack), "none"),
		})
	}
	return rows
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
