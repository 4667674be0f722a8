package rules

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
)

// IAMAccessWidened is the rule iam-access-widened.
var IAMAccessWidened = &judge.Rule{
	Name:     "iam-access-widened",
	Severity: judge.Warning,
	Summary:  "A principal gains access, or more principals gain trust",
	Reason: "Policies are compared by meaning, so splitting, reordering and narrowing are silent. " +
		"It is a warning for a new outside principal, anyone with no source condition, a wildcard action, an action that manages permissions, a write on every resource, " +
		"and a Deny, a boundary or a limiting condition that goes. Other grants are notices.",
	Remedies: []string{"Grant only the actions and resources needed, and keep the conditions and Deny statements that were there."},
	Rank:     1,
	Run:      iamAccessWidened,
}

// widening is what one resource grants that was not granted before.
type widening struct {
	subjects    []access.Subject
	gains       []subjectGain
	escalations []string
}

type subjectGain struct {
	iam.Gain
	guarded bool
	// concern says why it is worth a warning, if it is.
	concern string
	// source, if not nil, narrows it to some callers.
	source *iam.Condition
}

func iamAccessWidened(p *judge.Pass) {
	grantees := p.Grantees()
	if len(grantees) == 0 {
		return
	}
	byHolder, attached := map[string]*widening{}, p.HeadGrants().Attachments()
	for _, g := range grantees {
		if attached[g.ID] != nil && p.Base.Resource(g.ID) == nil {
			continue // a new managed policy grants only what its principals gain
		}
		for _, gain := range p.Engine.Widened(p.Sets.Space, g.Before, g.After) {
			if r := p.Head.Resource(g.ID); r != nil && p.Sets.And(gain.When, r.Exists) == outcome.Never ||
				len(gain.Actions.List)*len(gain.Resources.List)*len(gain.Principals.List) == 0 || p.GrantsNothing(g, gain, attached[g.ID] != nil) {
				continue
			}
			if p.Of(gain.Holder).Edit() == nil { // an unchanged policy, attached or detached
				gain.Holder, gain.Edited = g.Editor.ID, g.Editor.Edit().Pos
			}
			byHolder[gain.Holder] = cmp.Or(byHolder[gain.Holder], &widening{})
			weigh(p, byHolder[gain.Holder], g, gain)
		}
	}
	for _, c := range p.Changes {
		if w := byHolder[c.ID]; w != nil {
			reportWidening(p, c, w)
		}
	}
}

// escalating lists actions with which a principal can give itself more, or lift the stack policy.
var escalating = []string{
	"iam:CreatePolicyVersion", "iam:SetDefaultPolicyVersion", "iam:PassRole", "iam:AttachRolePolicy", "iam:AttachUserPolicy",
	"iam:PutRolePolicy", "iam:PutUserPolicy", "iam:UpdateAssumeRolePolicy", "cloudformation:SetStackPolicy",
}

func weigh(p *judge.Pass, w *widening, g judge.Grantee, gain iam.Gain) {
	if !slices.Contains(w.subjects, g.Subject) {
		w.subjects = append(w.subjects, g.Subject)
	}
	weighed := subjectGain{Gain: gain, guarded: g.Guarded, concern: p.Concern(g, gain)}
	if g.Guarded && !gain.Deny { // only a resource's policy names callers
		if source, narrowed := access.SourceCondition(p.Engine, gain.Statement, g.After); narrowed {
			weighed.source = &source
		}
	}
	for _, action := range escalating {
		if g.Guarded || weighed.concern == "" || slices.Contains(w.escalations, action) || !p.Engine.Mentions(gain.Statement, action) || action == "iam:PassRole" && !access.Everywhere(gain.Resources) {
			continue
		}
		one := gain.Statement
		if one.Actions = iam.Only(gain.Pos, action); gain.Deny || p.Engine.Uncovered(p.Sets.Space, one, g.Before) {
			w.escalations = append(w.escalations, action)
		}
	}
	w.gains = append(w.gains, weighed)
}

func reportWidening(p *judge.Pass, c *change.Change, w *widening) {
	slices.SortStableFunc(w.gains, func(a, b subjectGain) int { return min(len(b.concern), 1) - min(len(a.concern), 1) })
	r, first := c.Resource(), w.gains[0]
	d := judge.Finding{ID: c.ID, Pos: first.Edited}
	// A Deny that is gone has no line in the head, and a parameter's line says less than the statement's.
	if first.Deny {
		d.Pos = c.Edit().Pos
	} else if first.From != "" || d.Pos.File != r.Node.Pos.File || d.Pos.Line < r.Node.Pos.Line {
		d.Pos = first.Pos
	}
	var others []string
	for _, s := range w.subjects {
		if s.ID != c.ID && !slices.Contains(others, s.ID) {
			others = append(others, s.ID)
		}
	}
	consequence := say.Subject(r) + " grants more access"
	switch {
	case c.Base == nil && len(others) == 0:
		consequence = say.Subject(r) + " is new, and grants access"
	case first.guarded && len(others) == 0:
		consequence = say.Subject(r) + " is opened to more principals or requests"
	case first.guarded:
		consequence = say.Subject(r) + " opens " + say.List(others, 3) + " to more principals or requests"
	case len(others) > 0:
		consequence += " to " + say.List(others, 3)
	}
	d.Lines = append([]string{consequence}, describeGains(p, w.gains)...)
	if r.StackSet() == nil {
		d.Lines = append(d.Lines, say.HappensWhen(p.Sets.Describe(first.When)))
	}
	raising := slices.DeleteFunc(slices.Clone(w.escalations), func(action string) bool { return !strings.HasPrefix(action, "iam:") })
	if len(raising) > 0 {
		d.Lines = append(d.Lines, "With "+say.List(raising, len(raising))+", a principal can raise its own access.")
	}
	if len(raising) < len(w.escalations) {
		d.Lines = append(d.Lines, "With cloudformation:SetStackPolicy, a principal can lift a stack policy.")
	}
	inline := slices.ContainsFunc(c.Effects, func(e change.Effect) bool {
		return len(e.Cause.Path) > 1 && (e.Cause.Path[1] == "Policies" || e.Cause.Path[1] == "PolicyDocument")
	})
	if inline && strings.HasPrefix(r.Type, "AWS::IAM::") && r.Type != access.ManagedPolicy {
		d.Lines = append(d.Lines, "An inline policy has no versions to roll back to.")
	}
	if d.Severity = judge.Notice; first.concern != "" {
		d.Lines[0] += ": " + first.concern
		d.Severity, d.Lines = judge.Warning, append(d.Lines, "If that is more than is needed, narrow the actions, resources or conditions.")
	}
	p.Report(d)
}

// describeGains gives a line for each of the first few resources and principals, with the actions gained on it.
func describeGains(p *judge.Pass, gains []subjectGain) []string {
	const most = 4
	var forms []string
	actions := map[string][]string{}
	for _, g := range gains {
		form, action := describeGain(p, g)
		if actions[form] == nil {
			forms = append(forms, form)
		}
		if !slices.Contains(actions[form][:min(len(actions[form]), 50)], action) {
			actions[form] = append(actions[form], action)
		}
	}
	var lines []string
	for _, form := range forms[:min(len(forms), most)] {
		lines = append(lines, strings.Replace(form, actionsHere, say.List(actions[form], 5), 1)+".")
	}
	if len(forms) > most {
		lines = append(lines, fmt.Sprintf("There are %d more such grants.", len(forms)-most))
	}
	return lines
}

const actionsHere = "\x00"

// describeGain gives a sentence with a place for actions, and the gain's action.
func describeGain(p *judge.Pass, g subjectGain) (form, action string) {
	show := func(p iam.Patterns, write func(string) string) string {
		var texts []string
		for _, pattern := range p.List {
			texts = append(texts, write(pattern.Text))
		}
		if p.Not {
			return "all but " + say.List(texts, 3)
		}
		return say.List(texts, 3)
	}
	action = show(g.Actions, p.Symbols.Show)
	for prefix, form := range map[string]string{
		access.Attached: "It attaches the managed policy ", access.Member: "It gets all the access of ", access.Boundary: "It lifts the permissions boundary ",
	} {
		if name, ok := strings.CutPrefix(action, prefix); ok {
			return form + actionsHere, name
		}
	}
	if action == "*" {
		action = "every action"
	}
	if name, ok := strings.CutPrefix(action, access.Kubernetes); ok {
		return "It gives " + show(g.Principals, p.Symbols.ShowPrincipal) + " " + actionsHere + " in " + strings.Replace(show(g.Resources, p.Symbols.Show), "*", "the whole cluster", 1), name
	}
	if form = "It now allows "; g.Deny {
		form = "It no longer denies "
	}
	if g.From != "" && !g.Deny {
		form = "Through " + path.Base(g.From) + ", it now allows "
	}
	if who := show(g.Principals, p.Symbols.ShowPrincipal); g.guarded && who == "anyone" && g.source != nil {
		form += "callers whose " + p.Symbols.Show(g.source.Key) + " is " + show(iam.Patterns{List: g.source.Values}, p.Symbols.Show) + " to call "
	} else if g.guarded {
		form += who + " to call "
	}
	form += actionsHere
	if on := show(g.Resources, p.Symbols.Show); on != "*" {
		form += " on " + on
	} else if !g.guarded {
		form += " on every resource"
	}
	if g.Another && !g.Deny {
		form += ", for another value of " + p.Symbols.Show(g.Loosened)
	} else if g.Loosened != "" {
		form += ", as the condition on " + p.Symbols.Show(g.Loosened) + map[bool]string{false: " is looser or gone", true: " is tighter"}[g.Deny]
	}
	return form, action
}
