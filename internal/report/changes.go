package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// row is a change, or a construct's move, said once for the stacks that have it.
type row struct {
	audit.Change
	// name is the construct path or the logical ID.
	name string
	// remark is the fate, the outcome and the stacks, as far as they need saying.
	remark string
	causes []line
}

// rows lists the changes that are not routine, the destructive ones first.
func (f family) rows() []row {
	var copies []copyOf[audit.Change]
	for _, stack := range f {
		copies = append(copies, rowsOf(stack)...)
	}
	var rows []row
	for _, same := range gather(copies, rowKey) {
		c := same[0].item
		var when, onlyIn string
		if c.When != "" {
			when = "when " + c.When
		}
		if len(same) < len(f) {
			onlyIn = "only in " + say.List(same.stacks(), maxNames)
		}
		lines := same.mergedLines()
		rows = append(rows, row{
			Change: c,
			name:   lines[0].text,
			remark: joinNonEmpty("; ", fate(c), when, c.Note, onlyIn),
			causes: lines[1:],
		})
	}
	slices.SortStableFunc(rows, func(a, b row) int { return a.Action.Compare(b.Action) })
	return rows
}

// countShown gives how many of the sorted rows to show: all that destroy something, and up to maxHarmless others.
func countShown(rows []row, maxHarmless int) int {
	firstHarmless := slices.IndexFunc(rows, func(r row) bool { return !destructive(r.Change) })
	if firstHarmless < 0 {
		return len(rows)
	}
	return min(len(rows), firstHarmless+maxHarmless)
}

// rowKey is the same for the changes of several stacks that can share a row.
func rowKey(c copyOf[audit.Change]) string {
	name := general(c.stack, "")(c.lines[0].text)
	return fmt.Sprintln(label(c.item), name, c.item.Type, c.item.Fate, c.item.When, c.item.Note)
}

// causeLines gives a line for each of the first few causes. Routine ones are left out, if there are others.
func causeLines(c audit.Change, constructPaths map[string]string) []line {
	const maxLines = 4
	causes := slices.DeleteFunc(slices.Clone(c.Causes), func(cause audit.Cause) bool { return cause.Routine })
	if len(causes) == 0 {
		causes = c.Causes
	}
	var lines []line
	for _, cause := range causes {
		l := line{text: causeText(cause, constructPaths), before: cause.Before, after: cause.After}
		if l.text != "" && !slices.Contains(lines, l) {
			lines = append(lines, l)
		}
	}
	if len(lines) <= maxLines {
		return lines
	}
	kept := lines[:maxLines-1]
	return append(kept, line{text: fmt.Sprintf("and %d more", len(lines)-len(kept))})
}

// causeText names what was edited, and what the edit came through, as in "QueueName (from Stage)".
func causeText(cause audit.Cause, constructPaths map[string]string) string {
	property := strings.TrimPrefix(cause.Path, "Properties.")
	via := cmp.Or(constructPaths[cause.Via], cause.Via)
	isInNestedStack := strings.HasPrefix(cause.Path, "Resources.")
	switch {
	case cause.Hidden:
		return property + " (hidden)"
	case via == "":
		return property
	case isInNestedStack:
		return via
	case property == "":
		return "with " + via
	}
	return property + " (from " + via + ")"
}

// format gives "DBName: orders → sales".
func (l line) format(plain, quote func(string) string) string {
	text := plain(l.text)
	switch {
	case l.before == "" && l.after == "":
		return text
	case l.before == "":
		return text + ": set to " + quote(l.after)
	case l.after == "":
		return text + ": removed, was " + quote(l.before)
	default:
		return text + ": " + quote(l.before) + " → " + quote(l.after)
	}
}

func destructive(c audit.Change) bool {
	return c.Action == audit.Replace || c.Action == audit.Delete
}

// Destroys reports whether some resource is replaced or deleted, other than as a matter of routine.
func (v View) Destroys() bool { return slices.ContainsFunc(v.Stacks, destroys) }

func destroys(stack audit.StackReport) bool {
	return slices.ContainsFunc(stack.Changes, func(c audit.Change) bool { return destructive(c) && !c.Routine })
}

// label gives "Replace", or "Replace?" if it is only possible.
func label(c audit.Change) string {
	switch {
	case c.Moved.From != "":
		return "Move"
	case c.Certainty == audit.Possible:
		return string(c.Action) + "?"
	}
	return string(c.Action)
}

var fateWords = map[audit.Fate]string{
	audit.Destroyed: "destroyed",
	audit.Snapshot:  "kept as a snapshot",
	audit.Retained:  "retained",
}

// fate says what becomes of a store's data, or gives "" for a change that leaves none behind.
func fate(c audit.Change) string {
	text := fateWords[c.Fate]
	hasSuccessor := c.Action == audit.Replace || c.Moved.From != ""
	if text != "" && hasSuccessor {
		return "old one " + text
	}
	return text
}
