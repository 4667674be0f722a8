package rules

import (
	"fmt"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// PolicyWeakened is the rule policy-weakened.
var PolicyWeakened = &judge.Rule{
	Name:     "policy-weakened",
	Severity: judge.Warning,
	Summary:  "The stack policy or the configuration is loosened",
	Reason: "The change itself is still judged by the base's policy. Later ones will be judged by this one. " +
		"In `.cfn-gate.yml` that is a lower severity, a newly ignored template, a dropped deploy role or `policy-from: head`.",
	Remedies: []string{"Put the Deny back. For a single update, use an override policy instead."},
	Run:      policyWeakened,
}

func policyWeakened(p *judge.Pass) {
	if p.Policies.Base == nil || !p.PolicyChanged() {
		return
	}
	const advice = "Put the protection back. For a single update, use an override policy instead."
	var edit template.Pos
	if p.Policies.Head != nil {
		edit, _ = p.FirstEdit(p.Policies.Base.Document, p.Policies.Head.Document)
	}
	var drafts []judge.Finding
	var ids []string
	for _, r := range p.Base.Resources {
		if r.Template.Owner != nil || r.Exists == outcome.Never || p.Head.Resource(r.ID) == nil {
			continue
		}
		var gained []string
		pos, was := template.Pos{File: p.Template}, ""
		for _, action := range stackpolicy.Actions {
			old, now := p.Policies.Base.Decide(action, r.ID, r.Type), p.Policies.Head.Decide(action, r.ID, r.Type)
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
			drafts = append(drafts, judge.Finding{ID: r.ID, Pos: pos, Lines: []string{
				say.Subject(r) + " loses protection: the new stack policy allows " + say.List(gained, 3), was, advice,
			}})
		}
	}
	const most = 10 // findings; past that, one for them all says more
	switch {
	case len(drafts) > 0 && p.Policies.Head == nil:
		p.Report(judge.Finding{Pos: drafts[0].Pos, Lines: []string{
			"The stack policy " + p.Policies.BaseFile + " is dropped, so later changes to " + say.List(ids, 5) + " will not be checked against it",
			"The stack keeps its policy, since one cannot be removed: those changes would pass here and fail on deployment.",
			"Keep the file, and set a looser policy on the stack if that is meant.",
		}})
	case len(drafts) > most:
		p.Report(judge.Finding{Pos: drafts[0].Pos, Lines: []string{
			fmt.Sprintf("%d resources lose protection: the new stack policy allows what the base's denies", len(ids)), "They are " + say.List(ids, most) + ".", advice,
		}})
	default:
		p.Report(drafts...)
	}
}
