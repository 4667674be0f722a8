package checker

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file holds the phrases that the rules' messages share.

// subject names a resource, with its construct path if the CDK wrote it.
func subject(r *resolve.Resource) string {
	if path := r.Metadata.Get("aws:cdk:path").Str(); path != "" {
		return fmt.Sprintf("%s (%s, %s)", r.ID, r.Type, strings.TrimSuffix(path, "/Resource"))
	}
	return fmt.Sprintf("%s (%s)", r.ID, r.Type)
}

func will(certain bool) string {
	if certain {
		return "will"
	}
	return "may"
}

// happens gives "Database (AWS::RDS::DBInstance) will be replaced".
func happens(c *change.Change, e change.Effect) string {
	done := map[change.Action]string{change.Add: "created", change.Modify: "modified", change.Replace: "replaced", change.Delete: "deleted"}[e.Action]
	return subject(c.Resource()) + " " + will(e.Certain) + " be " + done
}

func sentence(clause string) string {
	if clause == "" {
		return ""
	}
	if !strings.HasSuffix(clause, "?") && !strings.HasSuffix(clause, ".") {
		clause += "."
	}
	first, size := utf8.DecodeRuneInString(clause)
	return string(unicode.ToUpper(first)) + clause[size:]
}

// list joins words as "a, b and 3 more".
func list(words []string, most int) string {
	words = slices.Clone(words)
	if len(words) > most {
		words = append(words[:most], fmt.Sprintf("%d more", len(words)-most))
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}

func property(cause *change.Cause) string { return strings.TrimPrefix(cause.Dotted(), "Properties.") }

func shown(v *value.Value) string {
	if v.Kind() == value.Unknown && !strings.Contains(v.Text, "AWS::") && !strings.Contains(v.Text, " ") {
		return "the parameter " + v.Text
	}
	return v.Label()
}

// edited gives `DBName changes from "orders" to "sales"`.
func edited(cause *change.Cause) string {
	name, old, now := property(cause), shown(cause.Old), shown(cause.New)
	// A map's label has only its keys, and one with a backslash is of a script or a document.
	brief := func(v *value.Value, label string) bool {
		return !cause.Secret && len(label) <= 70 && !strings.Contains(label, `\`) && (v.Kind() == value.Concat || !strings.Contains(label, "{"))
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

// cascade gives "Network.CidrBlock changes, replacing Network, then Subnet, then Server (SubnetId)".
func cascade(c *change.Change, e change.Effect) string {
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
		steps[0].id += " (" + property(e.Cause) + ")"
	}
	for at := link; at != first && len(steps) < most; at = at.Cause.Via {
		steps = append(steps, step{at.ID, at.Action})
	}
	if skipped := link.Length - len(steps); skipped > 0 {
		steps = append(steps, step{fmt.Sprintf("%d more", skipped), first.Action})
	}
	steps = append(steps, step{first.ID, first.Action})
	text, verb := first.ID+"."+edited(first.Cause), change.Action("")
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

// cause gives the sentence that says why an effect happens.
func (a *audit) cause(c *change.Change, e change.Effect) string {
	var text string
	switch {
	case e.Cause.Via != nil && len(e.Cause.Path) > 0 && e.Cause.Path[0] == "Resources":
		return fmt.Sprintf("Its template changes %s.", e.Cause.Via.ID)
	case e.Cause.Via != nil:
		text = cascade(c, e)
	case len(a.head.Templates) == 0:
		return "Its template is removed, so this happens if the stack is deleted."
	case c.Head == nil:
		return "It is no longer in the template."
	case c.Base == nil:
		return "It is new in the template."
	case e.Action == change.Delete:
		return "Its Condition no longer holds."
	case e.Action == change.Add:
		return "Its Condition now holds."
	default:
		text = edited(e.Cause)
		if e.Action == change.Replace && !c.Retyped() {
			text += map[bool]string{true: ", which requires replacement", false: ", which may require replacement"}[e.Certain]
		}
	}
	switch {
	case e.Why != "":
		return text + ": " + e.Why + "."
	case !e.Certain && e.Cause.Via == nil:
		return text + ": the two may or may not be equal at deployment."
	}
	return text + "."
}

// when names an outcome in which an effect happens, or gives "" if it always does.
func (a *audit) when(c *change.Change, e change.Effect) string {
	if owner := c.Resource().Template.Owner; owner != nil && owner.Reach != nil {
		for _, side := range []*resolve.Stack{a.base, a.head} {
			if set := side.Resource(owner.ID); set != nil && set.Reach != nil && a.al.Minus(set.Reach.Set, e.When) == outcome.Never {
				return ""
			}
		}
	}
	return a.al.Describe(e.When)
}

// happensWhen gives the line that names an outcome, or none for "".
func happensWhen(when string) string {
	if when == "" {
		return ""
	}
	return "This happens when " + when + "."
}

// explain gives the lines that say why, when and where an effect happens.
func (a *audit) explain(c *change.Change, e change.Effect) []string {
	lines := []string{a.cause(c, e)}
	r := c.Resource()
	if e.Action == change.Delete {
		r = c.Base
	}
	if when := a.when(c, e); when != "" {
		lines = append(lines, happensWhen(when))
	} else if reach := a.reach(r); reach != "" {
		lines = append(lines, reach)
	}
	if name := e.Cause.Default; name != "" {
		lines = append(lines, "It comes from the Default of "+name+"; a tool that keeps previous values, such as sam deploy, will not apply that.")
	}
	return lines
}

func (a *audit) reach(r *resolve.Resource) string {
	for r.Reach == nil {
		if r = r.Template.Owner; r == nil {
			return ""
		}
	}
	count := func(targets []*value.Value, noun string) string {
		var labels []string
		for _, target := range targets {
			if target.Kind() != value.Text {
				return "the " + noun + "s in " + target.Label()
			}
			labels = append(labels, strings.Trim(target.Label(), `"`))
		}
		if len(labels) != 1 {
			noun += "s"
		}
		return fmt.Sprintf("%d %s (%s)", len(labels), noun, list(labels, 3))
	}
	where := count(r.Reach.Accounts, "account")
	switch {
	case len(r.Reach.Regions) == 0:
		return "This happens in every stack of the StackSet " + r.ID + "."
	case len(r.Reach.Units) > 0:
		where = "the accounts of " + count(r.Reach.Units, "unit")
	}
	return fmt.Sprintf("The StackSet %s reaches %s in %s.", r.ID, where, count(r.Reach.Regions, "region"))
}

// about starts a finding on an effect.
func (a *audit) about(rule string, c *change.Change, e change.Effect, consequence string, advice ...string) draft {
	return draft{rule: rule, id: c.ID, possible: !e.Certain, pos: e.Cause.Pos, lines: slices.Concat([]string{consequence}, a.explain(c, e), advice)}
}
