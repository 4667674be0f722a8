package report

import (
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// family is the stacks whose changes are listed together: those of one template, one CDK stack in each Stage,
// or stacks with the very same changes.
type family []*audit.StackReport

// families groups the stacks that were checked. Each joins the earliest family with which it shares a key.
func (v View) families() []family {
	var checked []*audit.StackReport
	for i := range v.Stacks {
		if stack := &v.Stacks[i]; stack.Error == nil && !stack.IsFile {
			checked = append(checked, stack)
		}
	}
	var all []family
	for _, group := range groupByKeys(checked, v.familyKeys) {
		all = append(all, group)
	}
	return all
}

// familyKeys gives a key for each way in which another stack may be like this one.
func (v View) familyKeys(stack *audit.StackReport) []string {
	keys := []string{"template " + stack.Template}
	if stack.Construct != "" {
		keys = append(keys, "construct "+path.Base(stack.Construct))
	}
	if v.hasSeveralStacks() && len(stack.Changes) > 0 {
		var changes strings.Builder
		for _, c := range rowsOf(stack) {
			changes.WriteString(rowKey(c))
		}
		keys = append(keys, "changes "+changes.String())
	}
	return keys
}

// distinct lists the values that the stacks have for a field, each once.
func (f family) distinct(field func(*audit.StackReport) string) []string {
	var values []string
	for _, stack := range f {
		value := field(stack)
		if !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}

func (f family) names() []string {
	return f.distinct(func(s *audit.StackReport) string { return s.Name })
}

// about gives "app.yaml, policy policy.json", for as much of that as the stacks share.
func (f family) about(quote func(string) string) string {
	var parts []string
	templates := f.distinct(func(s *audit.StackReport) string { return s.Template })
	if len(templates) == 1 && templates[0] != f[0].Name {
		parts = append(parts, quote(templates[0]))
	}
	policies := f.distinct(func(s *audit.StackReport) string { return s.Policy })
	switch {
	case len(policies) > 1:
		parts = append(parts, "each under its own policy")
	case policies[0] == "":
		parts = append(parts, "no stack policy")
	default:
		parts = append(parts, "policy "+quote(policies[0]))
	}
	return strings.Join(parts, ", ")
}

// notes gives each note once. One that only some of the stacks have starts with their names.
func (f family) notes() []string {
	var copies []copyOf[string]
	for _, stack := range f {
		for _, note := range stack.Notes {
			copies = append(copies, copyOf[string]{item: note, stack: stack})
		}
	}
	var notes []string
	for _, same := range gather(copies, func(c copyOf[string]) string { return c.item }) {
		note := same[0].item
		if len(same) < len(f) {
			note = "In " + say.List(same.stacks(), maxNames) + ": " + note
		}
		notes = append(notes, note)
	}
	return notes
}

// routine gives "6 routine changes, to Lambda::Version and Lambda::Alias.", or "" if there are none.
func (f family) routine() string {
	var routine []audit.Change
	for _, stack := range f {
		own, _ := partition(stack.Changes, func(c audit.Change) bool { return c.Routine })
		routine = append(routine, own...)
	}
	if len(routine) == 0 {
		return ""
	}
	return counted(len(routine), "routine change") + ", to " + listTypes(routine) + "."
}
