package say

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file words the edit behind a change, and the way from that edit to the resource.

// Property gives the path of a cause, from Properties on.
func Property(cause *change.Cause) string {
	return strings.TrimPrefix(cause.Dotted(), "Properties.")
}

// Value gives a value as a finding quotes it.
func Value(v *value.Value) Text {
	return Code(label(v))
}

func label(v *value.Value) string {
	isParameter := v.Kind() == value.Unknown && !strings.Contains(v.Text, "AWS::") && !strings.Contains(v.Text, " ")
	if isParameter {
		return "the parameter " + v.Text
	}
	return v.Label()
}

// Edited gives `DBName changes from "orders" to "sales"`. It leaves out values that are secret or hard to read.
func Edited(cause *change.Cause) Text {
	name := Code(Property(cause))
	canShow := func(v *value.Value) bool { return !cause.Hidden() && isReadable(v) }
	switch {
	case cause.Old == nil && cause.New == nil:
		return Textf("%s changes", name)
	case cause.Old == nil && canShow(cause.New):
		return Textf("%s is set to %s", name, Value(cause.New))
	case cause.Old == nil:
		return Textf("%s is added", name)
	case cause.New == nil:
		return Textf("%s is removed", name)
	case canShow(cause.Old) && canShow(cause.New) && label(cause.Old) != label(cause.New):
		return Textf("%s changes from %s to %s", name, Value(cause.Old), Value(cause.New))
	}
	return Textf("%s changes", name)
}

// isReadable reports whether a value's label is worth quoting in a sentence.
func isReadable(v *value.Value) bool {
	const maxLength = 70
	text := label(v)
	isScript := strings.Contains(text, `\`)
	// The label of a map has only its keys. In a joined string, braces mark the parts that are not known.
	hasMap := v.Kind() != value.Concat && strings.Contains(text, "{")
	return len(text) <= maxLength && !isScript && !hasMap
}

// Cascade words an effect that follows from a change to another resource, as in
// "Network.CidrBlock changes, replacing Network, then Subnet, then Server (SubnetId)".
func Cascade(c *change.Change, e change.Effect) Text {
	link := e.Cause.Via
	first := link.First
	comesOrGoes := first.Cause.Path == nil || link.Action == change.Add || link.Action == change.Delete
	if comesOrGoes {
		return Textf("%s is %s, and %s with it", Ref(link.ID), addedOrDeleted[first.Action], Ref(c.ID))
	}

	text := Textf("%s.%s", Ref(first.ID), Edited(first.Cause))
	var previous change.Action
	for i, step := range cascadeSteps(c, e) {
		lead := ""
		if i > 0 {
			lead = "then "
		}
		if step.action != previous {
			lead += presentParticiples[step.action] + " "
		}
		text = Textf("%s, %s%s", text, lead, step.name)
		previous = step.action
	}
	return text
}

var addedOrDeleted = map[change.Action]string{change.Add: "added", change.Delete: "deleted"}

var presentParticiples = map[change.Action]string{
	change.Add:     "adding",
	change.Modify:  "updating",
	change.Replace: "replacing",
	change.Delete:  "deleting",
}

// cascadeStep is one resource in a cascade, or a count of those that are left out.
type cascadeStep struct {
	name   Text
	action change.Action
}

// cascadeSteps lists the resources from the edited one to c. Of a long chain it names the first and the last few.
func cascadeSteps(c *change.Change, e change.Effect) []cascadeStep {
	const maxLastSteps = 4
	link := e.Cause.Via
	first := link.First

	last := cascadeStep{Ref(c.ID), e.Action}
	if len(e.Cause.Path) > 0 {
		last.name = Textf("%s (%s)", last.name, Code(Property(e.Cause)))
	}
	// The links lead backwards, from c to the edit.
	steps := []cascadeStep{last}
	for at := link; at != first && len(steps) < maxLastSteps; at = at.Cause.Via {
		steps = append(steps, cascadeStep{Ref(at.ID), at.Action})
	}
	if skipped := link.Length - len(steps); skipped > 0 {
		steps = append(steps, cascadeStep{Textf("%d more", skipped), first.Action})
	}
	steps = append(steps, cascadeStep{Ref(first.ID), first.Action})
	slices.Reverse(steps)
	return steps
}
