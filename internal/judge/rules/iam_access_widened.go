package rules

import (
	"cmp"
	"fmt"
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
		"Scoped grants to a new principal, and to a service for a named source, are a notice.",
	Remedies: []string{"Grant only the actions and resources needed, and keep the conditions and Deny statements that were there."},
	Rank:     1,
	Run:      iamAccessWidened,
}

// widening is what one resource grants that was not granted before.
type widening struct {
	subjects []access.Subject
	gains    []subjectGain
	// broad is set if some gain is worth a warning.
	broad       bool
	escalations []string
}

type subjectGain struct {
	iam.Gain
	guarded bool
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
			if r := p.Head.Resource(g.ID); r != nil && p.Sets.And(gain.When, r.Exists) == outcome.Never {
				continue
			}
			if p.Of(gain.Holder).Edit() == nil { // an unchanged policy, attached or detached
				gain.Holder, gain.Edited = g.Editor.ID, g.Editor.Edit().Pos
			}
			byHolder[gain.Holder] = cmp.Or(byHolder[gain.Holder], &widening{})
			weigh(p, byHolder[gain.Holder], g.Subject, gain, g.Before)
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

func weigh(p *judge.Pass, w *widening, subject access.Subject, gain iam.Gain, before []iam.Statement) {
	if !slices.Contains(w.subjects, subject) {
		w.subjects = append(w.subjects, subject)
	}
	everywhere := gain.Resources.Not || gain.Resources.List[0].Text == "*" || strings.HasSuffix(gain.Resources.List[0].Text, ":role/*")
	escalates := false
	for _, action := range escalating {
		if subject.Guarded || !p.Engine.Mentions(gain.Statement, action) || action == "iam:PassRole" && !everywhere {
			continue
		}
		one := gain.Statement
		one.Actions = iam.Only(gain.Pos, action)
		if gain.Deny || p.Engine.Uncovered(p.Sets.Space, one, before) {
			if escalates = true; !slices.Contains(w.escalations, action) {
				w.escalations = append(w.escalations, action)
			}
		}
	}
	old := p.Base.Resource(subject.ID)
	isNew := p.Head.Resource(subject.ID) != nil && (old == nil || p.Sets.And(old.Exists, gain.When) == outcome.Never)
	var scoped bool
	if subject.Guarded {
		anyone := gain.Principals.Not || gain.Principals.List[0].Text == "*"
		service := !anyone && strings.HasSuffix(gain.Principals.List[0].Text, ".amazonaws.com")
		// Wiring one more event source to a function or a queue is routine; one more service in a role's trust is not.
		oneMore := gain.Loosened == "" || gain.Another && strings.EqualFold(gain.Loosened, "aws:SourceArn")
		wiring := service && len(gain.Conditions) > 0 && oneMore && (old == nil || old.Type != access.RoleType)
		scoped = isNew && (!anyone || len(gain.Conditions) > 0) || wiring
	} else {
		scoped = isNew && !gain.Actions.Not && gain.Actions.List[0].Text != "*" && (!everywhere || !strings.HasSuffix(gain.Actions.List[0].Text, ":*"))
	}
	if broad := !scoped || escalates || gain.Deny; broad && !w.broad {
		w.broad, w.gains = true, slices.Insert(w.gains, 0, subjectGain{gain, subject.Guarded})
	} else {
		w.gains = append(w.gains, subjectGain{gain, subject.Guarded})
	}
}

func reportWidening(p *judge.Pass, c *change.Change, w *widening) {
	r, first := c.Resource(), w.gains[0]
	d := judge.Finding{ID: c.ID, Pos: first.Edited}
	// A Deny that is gone has no line in the head, and a parameter's line says less than the statement's.
	if first.Deny {
		d.Pos = c.Edit().Pos
	} else if d.Pos.File != r.Node.Pos.File || d.Pos.Line < r.Node.Pos.Line {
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
	if d.Severity = judge.Notice; w.broad {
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
		if !slices.Contains(actions[form], action) {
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
		form += show(g.Principals, p.Symbols.ShowPrincipal) + " to call "
	}
	form += actionsHere
	if on := show(g.Resources, p.Symbols.Show); on != "*" {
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
