package report

import (
	"maps"
	"path"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// This file finds the new stacks that only repeat a removed one, as a renamed stack does.

// rows gives the rows of a family. One that adds just what a removed stack had has a single row.
func (v View) rows(f family) []row {
	rows := f.rows()
	isAddition := func(r row) bool { return r.Action == audit.Add }
	additions, others := partition(rows, isAddition)
	if len(others) > 0 || len(additions) < minFoldedRows || len(additions) != len(f[0].Changes) {
		return rows
	}
	removed := v.removedLike(f[0])
	if len(removed) == 0 {
		return rows
	}
	var copies shared[audit.Change]
	for _, stack := range f {
		copies = append(copies, copyOf[audit.Change]{stack: stack})
	}
	return []row{{
		Change: audit.Change{Action: audit.Add, Certainty: audit.Certain, Type: counted(len(rows), "resource")},
		name:   path.Join(".", copies.root(), "*"),
		causes: []line{{text: "as many of each type as in the removed " + say.List(removed, maxStackNames)}},
	}}
}

// removedLike names the removed stacks that had as many resources of each type as a stack adds.
func (v View) removedLike(added *audit.StackReport) []string {
	isRemoval := func(c audit.Change) bool { return c.Origin == audit.Origin{Kind: audit.Removal} }
	var names []string
	for i := range v.Stacks {
		stack := &v.Stacks[i]
		isRemoved := len(stack.Changes) == len(added.Changes) && slices.ContainsFunc(stack.Changes, isRemoval)
		if isRemoved && maps.Equal(countTypes(stack), countTypes(added)) {
			names = append(names, stack.Name)
		}
	}
	return names
}

func countTypes(stack *audit.StackReport) map[string]int {
	counts := map[string]int{}
	for _, c := range stack.Changes {
		counts[c.Type]++
	}
	return counts
}
