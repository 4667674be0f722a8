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

// family is the stacks whose changes are listed together: those of one template, one CDK stack in each Stage, or the very same changes.
type family []*audit.StackReport

func (v View) families() []family {
	var all []family
	index := map[string]int{}
	for i := range v.Stacks {
		stack := &v.Stacks[i]
		if stack.Error != nil || stack.IsFile {
			continue
		}
		keys := []string{"template " + stack.Template}
		if stack.Construct != "" {
			keys = append(keys, "construct "+path.Base(stack.Construct))
		}
		if v.hasSeveralStacks() && len(stack.Changes) > 0 {
			var b strings.Builder
			for _, c := range rowsOf(stack) {
				b.WriteString(rowKey(c))
			}
			keys = append(keys, "changes "+b.String())
		}
		at := len(all)
		for _, key := range keys {
			if known, ok := index[key]; ok {
				at = min(at, known)
			}
		}
		if at == len(all) {
			all = append(all, nil)
		}
		for _, key := range keys {
			index[key] = at
		}
		all[at] = append(all[at], stack)
	}
	return all
}

// distinct lists what the stacks have of something, each once.
func (f family) distinct(of func(*audit.StackReport) string) []string {
	var texts []string
	for _, stack := range f {
		if text := of(stack); !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}

func (f family) names() []string {
	return f.distinct(func(s *audit.StackReport) string { return s.Name })
}

// about gives "app.yaml, policy policy.json", for as much of that as the stacks share.
func (f family) about(quote func(string) string) string {
	var parts []string
	if templates := f.distinct(func(s *audit.StackReport) string { return s.Template }); len(templates) == 1 && templates[0] != f[0].Name {
		parts = append(parts, quote(templates[0]))
	}
	switch policies := f.distinct(func(s *audit.StackReport) string { return s.Policy }); {
	case len(policies) > 1:
		parts = append(parts, "each under its own policy")
	case policies[0] == "":
		parts = append(parts, "no stack policy")
	default:
		parts = append(parts, "policy "+quote(policies[0]))
	}
	return strings.Join(parts, ", ")
}

func (f family) notes() []string {
	var copies []copyOf[string]
	for _, stack := range f {
		for _, note := range stack.Notes {
			copies = append(copies, copyOf[string]{item: note, stack: stack})
		}
	}
	var notes []string
	for _, s := range gather(copies, func(c copyOf[string]) string { return c.item }) {
		if len(s) < len(f) {
			s[0].item = "In " + say.List(s.stacks(), mostNames) + ": " + s[0].item
		}
		notes = append(notes, s[0].item)
	}
	return notes
}

// mostNames is how many stacks or resources a sentence names.
const mostNames = 5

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
	for _, s := range gather(copies, rowKey) {
		c, lines := s[0].item, s.told()
		remarks := []string{fate(c), strings.TrimSuffix("when "+c.When, "when "), c.Note, ""}
		if len(s) < len(f) {
			remarks[3] = "only in " + say.List(s.stacks(), mostNames)
		}
		rows = append(rows, row{c, lines[0].text, strings.Join(slices.DeleteFunc(remarks, func(text string) bool { return text == "" }), "; "), lines[1:]})
	}
	slices.SortStableFunc(rows, func(a, b row) int { return a.Action.Compare(b.Action) })
	return rows
}

// inSight gives how many rows to show: all that destroy something, and up to most others.
func inSight(rows []row, most int) int {
	if i := slices.IndexFunc(rows, func(r row) bool { return !destructive(r.Change) }); i >= 0 {
		return min(len(rows), i+most)
	}
	return len(rows)
}

func rowKey(c copyOf[audit.Change]) string {
	return fmt.Sprintln(label(c.item), general(c.stack, "")(c.lines[0].text), c.item.Type, c.item.Fate, c.item.When, c.item.Note)
}

// rowsOf has one row for all that a moved construct deletes and adds.
func rowsOf(stack *audit.StackReport) []copyOf[audit.Change] {
	var rows []copyOf[audit.Change]
	paths, moved := map[string]string{}, map[audit.Move]int{}
	for _, c := range stack.Changes {
		if paths[c.LogicalID] = c.ConstructPath; c.Action == audit.Delete {
			moved[c.Moved]++
		}
	}
	for _, c := range stack.Changes {
		lines := []line{{text: cmp.Or(c.ConstructPath, c.LogicalID)}}
		switch n := moved[c.Moved]; {
		case c.Routine:
			continue
		case c.Moved.From == "":
			lines = append(lines, causeLines(c, paths)...)
		case n == 0 || c.Action != audit.Delete:
			continue
		default:
			moved[c.Moved] = 0
			lines = []line{{text: c.Moved.From}, {text: "moves to " + c.Moved.To + ", which gives it new logical IDs"}}
			if n > 1 {
				c.Type, c.Fate = counted(n, "resource"), ""
			}
			c.Note = "deleted and created anew"
		}
		rows = append(rows, copyOf[audit.Change]{c, stack, lines})
	}
	return rows
}

// causeLines gives a line for each of the first few causes. Routine ones are left out, if there are others.
func causeLines(c audit.Change, paths map[string]string) []line {
	const most = 4
	causes := slices.DeleteFunc(slices.Clone(c.Causes), func(cause audit.Cause) bool { return cause.Routine })
	if len(causes) == 0 {
		causes = c.Causes
	}
	var lines []line
	for _, cause := range causes {
		l, via := line{strings.TrimPrefix(cause.Path, "Properties."), cause.Before, cause.After}, cmp.Or(paths[cause.Via], cause.Via)
		switch {
		case cause.Hidden:
			l.text += " (hidden)"
		case via == "":
		case strings.HasPrefix(cause.Path, "Resources."):
			l.text = via
		case l.text == "":
			l.text = "with " + via
		default:
			l.text += " (from " + via + ")"
		}
		if l.text != "" && !slices.Contains(lines, l) {
			lines = append(lines, l)
		}
	}
	if len(lines) > most {
		lines = append(lines[:most-1], line{text: fmt.Sprintf("and %d more", len(lines)-most+1)})
	}
	return lines
}

// format gives "DBName: orders → sales".
func (l line) format(plain, quote func(string) string) string {
	switch text := plain(l.text); {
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

// routine gives "6 routine changes: Lambda::Version and Lambda::Alias", or "".
func (f family) routine() string {
	var types []string
	n := 0
	for _, stack := range f {
		for _, c := range stack.Changes {
			if name := strings.TrimPrefix(c.Type, "AWS::"); c.Routine {
				if n++; len(types) <= 4*mostNames && !slices.Contains(types, name) {
					types = append(types, name)
				}
			}
		}
	}
	if n == 0 {
		return ""
	}
	return counted(n, "routine change") + ", to " + say.List(types, mostNames) + "."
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

func fate(c audit.Change) string {
	text := map[audit.Fate]string{audit.Destroyed: "destroyed", audit.Snapshot: "kept as a snapshot", audit.Retained: "retained"}[c.Fate]
	if text != "" && (c.Action == audit.Replace || c.Moved.From != "") {
		return "old one " + text
	}
	return text
}
