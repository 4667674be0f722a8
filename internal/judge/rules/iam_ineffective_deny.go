package rules

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// IAMIneffectiveDeny is the rule iam-ineffective-deny.
var IAMIneffectiveDeny = &judge.Rule{
	Name:     "iam-ineffective-deny",
	Severity: judge.Warning,
	Summary:  "A Deny leaves an equivalent action open",
	Reason:   "`iam:CreatePolicyVersion` and `iam:SetDefaultPolicyVersion` can each change which version of a policy is in force.",
	Remedies: []string{"Deny both."},
	Run:      iamIneffectiveDeny,
}

func iamIneffectiveDeny(p *judge.Pass) {
	reported := map[string]bool{}
	for _, g := range p.Grantees() {
		if !g.Guarded {
			halfDenied(p, g, reported)
		}
	}
}

func halfDenied(p *judge.Pass, g judge.Grantee, reported map[string]bool) {
	const create, setDefault = "iam:CreatePolicyVersion", "iam:SetDefaultPolicyVersion"
	for _, pair := range [][2]string{{create, setDefault}, {setDefault, create}} {
		denied, open := pair[0], pair[1]
		half := func(statements []iam.Statement) int {
			return slices.IndexFunc(statements, func(s iam.Statement) bool {
				if !s.Deny || !p.Engine.Mentions(s, denied) {
					return false
				}
				s.Actions = iam.Only(s.Pos, open)
				return p.Engine.Uncovered(p.Sets.Space, s, statements)
			})
		}
		i := half(g.After)
		if i < 0 || half(g.Before) >= 0 {
			continue
		}
		holder := p.Head.Resource(g.After[i].Holder)
		if reported[holder.ID] {
			continue
		}
		reported[holder.ID] = true
		pos := g.After[i].Pos
		if p.Of(holder.ID).Edit() == nil {
			pos = g.Editor.Edit().Pos
		}
		p.Report(judge.Finding{ID: holder.ID, Pos: pos, Lines: []string{
			say.Subject(holder) + " denies " + denied + ", but not " + open,
			"Either action can change which version of a managed policy is in force.", "Deny both, on the same resources.",
		}})
	}
}
