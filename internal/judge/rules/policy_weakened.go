package checker

import (
	"fmt"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func (a *audit) policyChanged() bool {
	return a.basePolicy == nil || a.headPolicy == nil || !template.Equal(a.basePolicy.Document, a.headPolicy.Document)
}

func (a *audit) policyWeakened() {
	if a.basePolicy == nil || !a.policyChanged() {
		return
	}
	const advice = "Put the protection back. For a single update, use an override policy instead."
	var edit template.Pos
	if a.headPolicy != nil {
		edit, _ = a.FirstEdit(a.basePolicy.Document, a.headPolicy.Document)
	}
	var drafts []draft
	var ids []string
	for _, r := range a.base.Resources {
		if r.Template.Owner != nil || r.Exists == outcome.Never || a.head.Resource(r.ID) == nil {
			continue
		}
		var gained []string
		pos, was := template.Pos{File: a.result.Template}, ""
		for _, action := range stackpolicy.Actions {
			old, now := a.basePolicy.Decide(action, r.ID, r.Type), a.headPolicy.Decide(action, r.ID, r.Type)
			if old.Allowed || !now.Allowed {
				continue
			}
			if gained, was = append(gained, string(action)), "The base's policy denies that by default."; old.By != nil {
				was = fmt.Sprintf("The base's policy denies that at %s (%s).", old.By.Pos, old.By)
			}
			if now.By != nil {
				pos = edit
			}
		}
		if gained != nil {
			ids = append(ids, r.ID)
			drafts = append(drafts, draft{rule: rules.PolicyWeakened, id: r.ID, pos: pos, lines: []string{
				subject(r) + " loses protection: the new stack policy allows " + list(gained, 3), was, advice,
			}})
		}
	}
	const most = 10 // findings; past that, one for them all says more
	switch {
	case len(drafts) > 0 && a.headPolicy == nil:
		a.report(draft{rule: rules.PolicyWeakened, pos: drafts[0].pos, lines: []string{
			"The stack policy " + a.stack.Base.Policy.name() + " is dropped, so later changes to " + list(ids, 5) + " will not be checked against it",
			"The stack keeps its policy, since one cannot be removed: those changes would pass here and fail on deployment.",
			"Keep the file, and set a looser policy on the stack if that is meant.",
		}})
	case len(drafts) > most:
		a.report(draft{rule: rules.PolicyWeakened, pos: drafts[0].pos, lines: []string{
			fmt.Sprintf("%d resources lose protection: the new stack policy allows what the base's denies", len(ids)), "They are " + list(ids, most) + ".", advice,
		}})
	default:
		a.drafts = append(a.drafts, drafts...)
	}
}
