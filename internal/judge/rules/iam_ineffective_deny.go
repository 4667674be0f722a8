package checker

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

func (a *audit) ineffectiveDeny(about access.Subject, editor *change.Change, before, after []iam.Statement) {
	if about.Guarded {
		return
	}
	const create, setDefault = "iam:CreatePolicyVersion", "iam:SetDefaultPolicyVersion"
	for _, pair := range [][2]string{{create, setDefault}, {setDefault, create}} {
		denied, open := pair[0], pair[1]
		half := func(statements []iam.Statement) int {
			return slices.IndexFunc(statements, func(s iam.Statement) bool {
				if !s.Deny || !a.engine.Mentions(s, denied) {
					return false
				}
				s.Actions = iam.Only(s.Pos, open)
				return a.engine.Uncovered(a.al.Space, s, statements)
			})
		}
		i := half(after)
		if i < 0 || half(before) >= 0 {
			continue
		}
		holder := a.head.Resource(after[i].Holder)
		if slices.ContainsFunc(a.drafts, func(d draft) bool { return d.rule == rules.IAMIneffectiveDeny && d.id == holder.ID }) {
			continue
		}
		pos := after[i].Pos
		if a.Of(holder.ID).Edit() == nil {
			pos = editor.Edit().Pos
		}
		a.report(draft{rule: rules.IAMIneffectiveDeny, id: holder.ID, pos: pos, lines: []string{
			subject(holder) + " denies " + denied + ", but not " + open,
			"Either action can change which version of a managed policy is in force.", "Deny both, on the same resources.",
		}})
	}
}
