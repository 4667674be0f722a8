package checker

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

func (a *audit) reportWidening(c *change.Change, w *widening) {
	r, first := c.Resource(), w.gains[0]
	d := draft{rule: rules.IAMAccessWidened, id: c.ID, pos: first.Edited}
	// A Deny that is gone has no line in the head, and a parameter's line says less than the statement's.
	if first.Deny {
		d.pos = c.Edit().Pos
	} else if d.pos.File != r.Node.Pos.File || d.pos.Line < r.Node.Pos.Line {
		d.pos = first.Pos
	}
	var others []string
	for _, s := range w.subjects {
		if s.ID != c.ID && !slices.Contains(others, s.ID) {
			others = append(others, s.ID)
		}
	}
	consequence := subject(r) + " grants more access"
	switch {
	case c.Base == nil && len(others) == 0:
		consequence = subject(r) + " is new, and grants access"
	case first.guarded && len(others) == 0:
		consequence = subject(r) + " is opened to more principals or requests"
	case first.guarded:
		consequence = subject(r) + " opens " + list(others, 3) + " to more principals or requests"
	case len(others) > 0:
		consequence += " to " + list(others, 3)
	}
	d.lines = append([]string{consequence}, a.describeGains(w.gains)...)
	if r.StackSet() == nil {
		d.lines = append(d.lines, happensWhen(a.al.Describe(first.When)))
	}
	raising := slices.DeleteFunc(slices.Clone(w.escalations), func(action string) bool { return !strings.HasPrefix(action, "iam:") })
	if len(raising) > 0 {
		d.lines = append(d.lines, "With "+list(raising, len(raising))+", a principal can raise its own access.")
	}
	if len(raising) < len(w.escalations) {
		d.lines = append(d.lines, "With cloudformation:SetStackPolicy, a principal can lift a stack policy.")
	}
	inline := slices.ContainsFunc(c.Effects, func(e change.Effect) bool {
		return len(e.Cause.Path) > 1 && (e.Cause.Path[1] == "Policies" || e.Cause.Path[1] == "PolicyDocument")
	})
	if inline && strings.HasPrefix(r.Type, "AWS::IAM::") && r.Type != access.ManagedPolicy {
		d.lines = append(d.lines, "An inline policy has no versions to roll back to.")
	}
	if d.severity = Notice; w.broad {
		d.severity, d.lines = Warning, append(d.lines, "If that is more than is needed, narrow the actions, resources or conditions.")
	}
	a.report(d)
}

// describeGains gives a line for each of the first few resources and principals, with the actions gained on it.
func (a *audit) describeGains(gains []subjectGain) []string {
	const most = 4
	var forms []string
	actions := map[string][]string{}
	for _, g := range gains {
		form, action := a.describeGain(g)
		if actions[form] == nil {
			forms = append(forms, form)
		}
		if !slices.Contains(actions[form], action) {
			actions[form] = append(actions[form], action)
		}
	}
	var lines []string
	for _, form := range forms[:min(len(forms), most)] {
		lines = append(lines, strings.Replace(form, actionsHere, list(actions[form], 5), 1)+".")
	}
	if len(forms) > most {
		lines = append(lines, fmt.Sprintf("There are %d more such grants.", len(forms)-most))
	}
	return lines
}

const actionsHere = "\x00"

// describeGain gives a sentence with a place for actions, and the gain's action.
func (a *audit) describeGain(g subjectGain) (form, action string) {
	show := func(p iam.Patterns, write func(string) string) string {
		var texts []string
		for _, pattern := range p.List {
			texts = append(texts, write(pattern.Text))
		}
		if p.Not {
			return "all but " + list(texts, 3)
		}
		return list(texts, 3)
	}
	action = show(g.Actions, a.symbols.Show)
	for prefix, form := range map[string]string{
		access.Attached: "It attaches the managed policy ", access.Member: "It joins the group ", access.Boundary: "It lifts the permissions boundary ",
	} {
		if name, ok := strings.CutPrefix(action, prefix); ok {
			return form + actionsHere, name
		}
	}
	if action == "*" {
		action = "every action"
	}
	if form = "It now allows "; g.Deny {
		form = "It no longer denies "
	}
	if g.guarded {
		form += show(g.Principals, a.symbols.ShowPrincipal) + " to call "
	}
	form += actionsHere
	if on := show(g.Resources, a.symbols.Show); on != "*" {
		form += " on " + on
	} else if !g.guarded {
		form += " on every resource"
	}
	if g.Another && !g.Deny {
		form += ", for another value of " + g.Loosened
	} else if g.Loosened != "" {
		form += ", as the condition on " + g.Loosened + map[bool]string{false: " is looser or gone", true: " is tighter"}[g.Deny]
	}
	return form, action
}
