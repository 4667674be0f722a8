// Package say holds the phrases that the rules' messages share.
package say

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// Subject names a resource.
func Subject(r *resolve.Resource) string { return r.ID + " (" + r.Type + ")" }

// Will gives "will", or "may" for what is not certain.
func Will(certain bool) string {
	if certain {
		return "will"
	}
	return "may"
}

// Happens gives "Database (AWS::RDS::DBInstance) will be replaced".
func Happens(c *change.Change, e change.Effect) string {
	done := map[change.Action]string{change.Add: "created", change.Modify: "modified", change.Replace: "replaced", change.Delete: "deleted"}[e.Action]
	return Subject(c.Resource()) + " " + Will(e.Certain) + " be " + done
}

// Sentence gives a clause its capital and its full stop.
func Sentence(clause string) string {
	if clause == "" {
		return ""
	}
	if !strings.HasSuffix(clause, "?") && !strings.HasSuffix(clause, ".") {
		clause += "."
	}
	first, size := utf8.DecodeRuneInString(clause)
	return string(unicode.ToUpper(first)) + clause[size:]
}

// List joins words as "a, b and 3 more".
func List(words []string, most int) string {
	words = slices.Clone(words)
	if len(words) > most {
		words = append(words[:most], fmt.Sprintf("%d more", len(words)-most))
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

// Property gives the path of a cause, from Properties on.
func Property(cause *change.Cause) string { return strings.TrimPrefix(cause.Dotted(), "Properties.") }

// Shown gives a value as a message quotes it.
func Shown(v *value.Value) string {
	if v.Kind() == value.Unknown && !strings.Contains(v.Text, "AWS::") && !strings.Contains(v.Text, " ") {
		return "the parameter " + v.Text
	}
	return v.Label()
}

// Edited gives `DBName changes from "orders" to "sales"`.
func Edited(cause *change.Cause) string {
	name, old, now := Property(cause), Shown(cause.Old), Shown(cause.New)
	// A map's label has only its keys, and one with a backslash is of a script or a document.
	brief := func(v *value.Value, label string) bool {
		return !cause.Hidden() && len(label) <= 70 && !strings.Contains(label, `\`) && (v.Kind() == value.Concat || !strings.Contains(label, "{"))
	}
	switch {
	case cause.Old == nil && cause.New == nil:
		return name + " changes"
	case cause.Old == nil && brief(cause.New, now):
		return name + " is set to " + now
	case cause.Old == nil:
		return name + " is added"
	case cause.New == nil:
		return name + " is removed"
	case brief(cause.Old, old) && brief(cause.New, now) && old != now:
		return name + " changes from " + old + " to " + now
	}
	return name + " changes"
}

// Cascade gives "Network.CidrBlock changes, replacing Network, then Subnet, then Server (SubnetId)".
func Cascade(c *change.Change, e change.Effect) string {
	const most = 4
	link := e.Cause.Via
	first := link.First
	if first.Cause.Path == nil || link.Action == change.Add || link.Action == change.Delete {
		return fmt.Sprintf("%s is %s, and %s with it", link.ID, map[change.Action]string{change.Add: "added", change.Delete: "deleted"}[first.Action], c.ID)
	}
	type step struct {
		id     string
		action change.Action
	}
	steps := []step{{c.ID, e.Action}}
	if len(e.Cause.Path) > 0 {
		steps[0].id += " (" + Property(e.Cause) + ")"
	}
	for at := link; at != first && len(steps) < most; at = at.Cause.Via {
		steps = append(steps, step{at.ID, at.Action})
	}
	if skipped := link.Length - len(steps); skipped > 0 {
		steps = append(steps, step{fmt.Sprintf("%d more", skipped), first.Action})
	}
	steps = append(steps, step{first.ID, first.Action})
	text, verb := first.ID+"."+Edited(first.Cause), change.Action("")
	for i, s := range slices.Backward(steps) {
		if text += ", "; i < len(steps)-1 {
			text += "then "
		}
		if s.action != verb {
			text += map[change.Action]string{change.Add: "adding ", change.Modify: "updating ", change.Replace: "replacing ", change.Delete: "deleting "}[s.action]
		}
		text, verb = text+s.id, s.action
	}
	return text
}

// HappensWhen gives the line that names an outcome, or none for "".
func HappensWhen(when string) string {
	if when == "" {
		return ""
	}
	return "This happens when " + when + "."
}

// KeepID advises against the move from one resource to another.
func KeepID(old, now *resolve.Resource) string {
	text := "Keep the logical ID " + old.Name()
	switch owner := old.Template.Owner; {
	case old.Template.Prefix == now.Template.Prefix:
	case owner == nil:
		text += " in the root stack"
	default:
		text += " in the nested stack " + owner.ID
	}
	if old.Type != now.Type {
		text += " with its type"
	}
	return text
}
