package checker

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/transform"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const reviewIt = "Review this part in a change set."

func (a *audit) notAnalysed() {
	hidden := a.hiddenParts()
	hints := 0
	for _, c := range a.Changes {
		e := c.Effects[0]
		switch {
		case hidden[c.ID] || e.Weight != change.Full:
		case !c.Type.Known && (c.Base != nil || strings.HasPrefix(c.Type.Name, "AWS::")):
			hint := ""
			if hints++; hints <= 20 { // each costs a search
				hint = suggest.Hint(c.Type.Name, a.catalog.Names())
			}
			if c.Base != nil || hint != "" {
				a.report(draft{rule: rules.NotAnalysed, id: c.ID, pos: e.Cause.Pos, lines: []string{
					subject(c.Resource()) + " changes, and what that does is not known",
					sentence("there are no facts on its type" + hint), "Pass the type's registry schema with --schemas, or review it in a change set.",
				}})
			}
		case c.Base != nil && c.Base.Nests() && (c.Base.Child == nil || c.Head != nil && c.Head.Child == nil):
			a.unreadTemplate(c)
		case c.Base != nil && c.Head != nil:
			a.macroInside(c)
		}
	}
	if a.al.GaveUp() || a.engine.Spent() {
		a.report(draft{rule: rules.NotAnalysed, lines: []string{
			"The conditions or policies are too many to search in full, so some changes may be missed or reported only as possible",
			"Give a parameter file and a region, which settle most conditions.",
		}})
	}
}

// hiddenParts reports each part that no transform could expand, if it changed. It returns the resources reported.
func (a *audit) hiddenParts() map[string]bool {
	reported := map[string]bool{}
	parts := func(t *resolve.Template) (list []transform.Hidden, byKey map[string]*template.Node) {
		if byKey = map[string]*template.Node{}; t != nil {
			list = t.Hidden
		}
		for _, h := range list {
			byKey[h.Key] = h.Node
		}
		return list, byKey
	}
	for _, t := range slices.Concat(a.head.Templates, a.base.Templates) {
		base, head := a.base.Template(t.Prefix), a.head.Template(t.Prefix)
		if t == base && head != nil {
			continue
		}
		before, old := parts(base)
		after, now := parts(head)
		for _, h := range slices.Concat(after, slices.DeleteFunc(slices.Clone(before), func(h transform.Hidden) bool { return now[h.Key] != nil })) {
			pos, changed := a.FirstEdit(old[h.Key], now[h.Key])
			if now[h.Key] == nil {
				pos, changed = template.Pos{File: t.File.Name}, true
			} else if !changed && h.ID == "" {
				pos, changed = parameterChange(base, head, h.Node)
			}
			if !changed {
				continue
			}
			d := draft{rule: rules.NotAnalysed, pos: pos, lines: []string{"A part of the template changes, and what that does is not known", sentence(h.Why), reviewIt}}
			if h.ID != "" {
				d.id, d.lines[0] = t.Prefix+h.ID, t.Prefix+h.ID+" changes, and what that does is not fully known"
			}
			reported[d.id] = true
			a.report(d)
		}
	}
	return reported
}

// parameterChange finds a changed parameter that a hidden part may read.
func parameterChange(base, head *resolve.Template, part *template.Node) (template.Pos, bool) {
	for _, f := range head.Root.Get("Parameters").Entries() {
		old, now := base.Parameters[f.Key], head.Parameters[f.Key]
		if old.Same(now) {
			continue
		}
		mentioned := part.Get("Parameters") != nil
		part.Walk(func(n *template.Node) bool {
			mentioned = mentioned || strings.Contains(n.Text, f.Key)
			return !mentioned
		})
		if mentioned {
			return cmp.Or(append(now.Origins(), f.Value.Pos)...), true
		}
	}
	return template.Pos{}, false
}

// unreadTemplate reports a change that reaches into a nested stack or StackSet whose template is not at hand.
func (a *audit) unreadTemplate(c *change.Change) {
	i := slices.IndexFunc(c.Effects, func(e change.Effect) bool {
		return e.Destructive() && e.Fate != change.Retained || len(e.Cause.Path) > 1 && e.Cause.Path[0] == "Properties" &&
			slices.Contains([]string{"TemplateURL", "TemplateBody", "Parameters", "StackInstancesGroup"}, e.Cause.Path[1])
	})
	if i >= 0 {
		a.report(a.about(rules.NotAnalysed, c, c.Effects[i], subject(c.Resource())+" changes, and what happens to its resources is not known",
			"Its template is not in the repository, on one side or both. Give TemplateURL as a path, or review it in a change set."))
	}
}

func (a *audit) macroInside(c *change.Change) {
	for _, e := range c.Effects {
		if e.Cause.Old.Has(value.HasMacro) || e.Cause.New.Has(value.HasMacro) || e.Cause.Via == nil && c.Head.Properties.Get("Fn::Transform") != nil {
			a.report(draft{rule: rules.NotAnalysed, id: c.ID, pos: e.Cause.Pos, lines: []string{
				subject(c.Head) + " changes, and what that does is not fully known",
				property(e.Cause) + " is the work of a macro, of a file that is not at hand, or of a function that CloudFormation does not have.", reviewIt,
			}})
			return
		}
	}
}
