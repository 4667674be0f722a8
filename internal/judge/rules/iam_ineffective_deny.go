package rules

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// IAMIneffectiveDeny is the rule iam-ineffective-deny.
var IAMIneffectiveDeny = &judge.Rule{
	Name:     "iam-ineffective-deny",
	Severity: judge.Warning,
	Summary:  "A Deny leaves an equivalent action open",
	Reason: "`iam:CreatePolicyVersion` and `iam:SetDefaultPolicyVersion` can each change which version of a " +
		"policy is in force.",
	Remedies: []string{"Deny both."},
	Run:      iamIneffectiveDeny,
}

// halfDeny is a way to deny one of two actions that have the same effect, and leave the other open.
type halfDeny struct {
	denied, open string
}

var halfDenies = []halfDeny{
	{denied: "iam:CreatePolicyVersion", open: "iam:SetDefaultPolicyVersion"},
	{denied: "iam:SetDefaultPolicyVersion", open: "iam:CreatePolicyVersion"},
}

func iamIneffectiveDeny(p *judge.Pass) {
	defer reportIfEngineSpent(p)
	reported := map[string]bool{}
	for _, g := range p.Grantees() {
		if g.IsResource {
			continue
		}
		for _, half := range halfDenies {
			deny := half.findIn(p, g.After)
			isNew := deny != nil && half.findIn(p, g.Before) == nil
			if isNew && !reported[deny.Holder] {
				reported[deny.Holder] = true
				p.Report(half.finding(p, g, deny))
			}
		}
	}
}

// findIn gives the first Deny of the one action that has no Deny of the other to match it, or nil.
func (h halfDeny) findIn(p *judge.Pass, statements []iam.Statement) *iam.Statement {
	for i, s := range statements {
		if !s.Deny || !p.Engine.Mentions(s, h.denied) {
			continue
		}
		matchingDeny := s
		matchingDeny.Actions = iam.Only(s.Pos, h.open)
		if p.Engine.Uncovered(p.Sets.Space, matchingDeny, statements) {
			return &statements[i]
		}
	}
	return nil
}

func (h halfDeny) finding(p *judge.Pass, g judge.Grantee, deny *iam.Statement) judge.Finding {
	holder := p.Head.Resource(deny.Holder)
	pos := deny.Pos
	// If the policy with the Deny is unchanged, point at the edit that attaches it or that removes the other Deny.
	if p.Of(holder.ID).OwnCause() == nil {
		pos = g.Editor.OwnCause().Pos
	}
	return judge.Finding{
		ID:          holder.ID,
		Pos:         pos,
		Consequence: say.Textf("%s denies %s, but not %s", say.Resource(holder), h.denied, h.open),
		Causes:      []say.Text{say.Textf("Either action can change which version of a managed policy is in force.")},
		Remedies:    []say.Text{say.Textf("Deny both, on the same resources.")},
	}
}
