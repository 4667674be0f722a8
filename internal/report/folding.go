package report

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// This file makes the rows of one stack, and folds the changes that have one cause into one row.

// minFoldedRows is how many resources must go or come with a construct or a stack, for one row to stand for them.
const minFoldedRows = 4

// rowMaker makes the rows of one stack.
type rowMaker struct {
	stack          *audit.StackReport
	constructPaths map[string]string
	hasFinding     map[string]bool
	// losses has the greatest loss of each resource.
	losses map[string]audit.Loss
}

// rowsOf gives a stack's changes that are not routine, each with its name as its first line and then its causes.
func rowsOf(stack *audit.StackReport) []copyOf[audit.Change] {
	m := rowMaker{
		stack:          stack,
		constructPaths: map[string]string{},
		hasFinding:     map[string]bool{},
		losses:         map[string]audit.Loss{},
	}
	for _, f := range stack.Findings {
		m.hasFinding[f.LogicalID] = true
		if f.Loss.Compare(m.losses[f.LogicalID]) > 0 {
			m.losses[f.LogicalID] = f.Loss
		}
	}
	var changes []audit.Change
	for _, c := range stack.Changes {
		m.constructPaths[c.LogicalID] = c.ConstructPath
		if !c.Routine {
			changes = append(changes, c)
		}
	}
	originOf := func(c audit.Change) []audit.Origin {
		return []audit.Origin{cmp.Or(c.Origin, audit.Origin{Name: c.LogicalID})}
	}
	greatestLossFirst := func(a, b audit.Change) int { return m.losses[b.LogicalID].Compare(m.losses[a.LogicalID]) }
	var rows []copyOf[audit.Change]
	for _, sameOrigin := range groupByKeys(changes, originOf) {
		slices.SortStableFunc(sameOrigin, greatestLossFirst)
		rows = append(rows, m.rowsOfOrigin(sameOrigin)...)
	}
	return rows
}

// rowsOfOrigin gives the rows of the changes that have one origin. What only follows is named under its start.
func (m rowMaker) rowsOfOrigin(changes []audit.Change) []copyOf[audit.Change] {
	followers, own := partition(changes, m.onlyFollows)
	rows := m.ownRows(own)
	host := slices.IndexFunc(rows, func(r copyOf[audit.Change]) bool { return isStart(r.item) })
	if host < 0 {
		return append(rows, m.ownRows(followers)...)
	}
	// A row must not hide a change that is worse than its own, or that happens in other outcomes.
	start := rows[host].item
	folded, apart := partition(followers, func(c audit.Change) bool {
		return c.When == start.When && (destructive(start) || !destructive(c))
	})
	rows[host].lines = append(rows[host].lines, followerLines(folded)...)
	return append(rows, m.ownRows(apart)...)
}

// isStart reports whether a change is what the author did: the edit, or a deletion in a rename or a removal.
func isStart(c audit.Change) bool {
	if c.Origin.Kind == audit.Edit {
		return c.LogicalID == c.Origin.Name
	}
	return isDeletion(c)
}

// onlyFollows reports whether there is no more to say of a change than that another brings it about.
func (m rowMaker) onlyFollows(c audit.Change) bool {
	return c.Follows && c.Action != audit.Add && c.Moved.From == "" && !m.hasFinding[c.LogicalID]
}

// ownRows gives a row for each of some changes with one origin. But all that a moved construct deletes and adds is
// one row, and so are the many deletions of a removal that no finding is about.
func (m rowMaker) ownRows(changes []audit.Change) []copyOf[audit.Change] {
	var rows []copyOf[audit.Change]
	moved, changes := partition(changes, func(c audit.Change) bool { return c.Moved.From != "" })
	if deleted, _ := partition(moved, isDeletion); len(deleted) > 0 {
		rows = append(rows, m.moveRow(deleted))
	}
	removed, others := partition(changes, func(c audit.Change) bool {
		return c.Origin.Kind == audit.Removal && isDeletion(c) && !m.hasFinding[c.LogicalID]
	})
	foldsRemovals := len(removed) >= minFoldedRows
	if foldsRemovals {
		changes = others
	}
	for _, c := range changes {
		lines := append([]line{{text: nameOf(c)}}, causeLines(c, m.constructPaths)...)
		rows = append(rows, copyOf[audit.Change]{item: c, stack: m.stack, lines: lines})
	}
	if foldsRemovals {
		rows = append(rows, m.removalRow(removed))
	}
	return rows
}

func isDeletion(c audit.Change) bool { return c.Action == audit.Delete }

func nameOf(c audit.Change) string { return cmp.Or(c.ConstructPath, c.LogicalID) }

// moveRow makes the row of a moved construct out of its deletions.
func (m rowMaker) moveRow(deletions []audit.Change) copyOf[audit.Change] {
	c := deletions[0]
	c.Note = "deleted and created anew"
	lines := []line{
		{text: c.Moved.From},
		{text: "moves to " + c.Moved.To + ", which gives it new logical IDs"},
	}
	if len(deletions) > 1 {
		c.Type = counted(len(deletions), "resource")
		c.Fate = ""
		lines = append(lines, typesLine(deletions))
	}
	return copyOf[audit.Change]{item: c, stack: m.stack, lines: lines}
}

// removalRow makes one row of the deletions in a construct or a stack that is removed. Its name is a glob.
func (m rowMaker) removalRow(deletions []audit.Change) copyOf[audit.Change] {
	first := deletions[0]
	c := audit.Change{
		Action:    audit.Delete,
		Certainty: first.Certainty,
		Type:      counted(len(deletions), "resource"),
		Origin:    first.Origin,
	}
	name := path.Join(cmp.Or(first.Origin.Name, m.stack.Construct), "*")
	return copyOf[audit.Change]{item: c, stack: m.stack, lines: []line{{text: name}, typesLine(deletions)}}
}

func typesLine(changes []audit.Change) line {
	return line{text: "with " + listTypes(changes)}
}

// listTypes gives "Lambda::Version and Lambda::Alias".
func listTypes(changes []audit.Change) string {
	var types []string
	for _, c := range changes {
		name := strings.TrimPrefix(c.Type, "AWS::")
		if !slices.Contains(types, name) {
			types = append(types, name)
		}
	}
	return say.List(types, maxNames)
}

// followerLines gives a line for each action, such as "so Writer and Reader will be replaced".
func followerLines(followers []audit.Change) []line {
	var lines []line
	for _, alike := range groupByKeys(followers, func(c audit.Change) []string { return []string{label(c)} }) {
		var names []string
		for _, c := range alike {
			names = append(names, nameOf(c))
		}
		will := say.Will(alike[0].Certainty == audit.Certain)
		text := fmt.Sprintf("so %s %s be %s", say.List(names, maxNames), will, past(alike[0].Action))
		lines = append(lines, line{text: text, isSequel: true})
	}
	return lines
}

// partition parts the items that match from the others, and keeps their order.
func partition[T any](items []T, matches func(T) bool) (matching, others []T) {
	for _, item := range items {
		if matches(item) {
			matching = append(matching, item)
		} else {
			others = append(others, item)
		}
	}
	return matching, others
}
