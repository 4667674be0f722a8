package rules

import (
	"fmt"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
)

// PolicyDenied is the rule policy-denied.
var PolicyDenied = &judge.Rule{
	Name:     "policy-denied",
	Severity: judge.Error,
	Summary:  "The stack policy denies the change",
	Reason: "CloudFormation finds this out during the update, and rolls the stack back. The policy that counts is the base's, since that is the one on the stack. " +
		"A possible change, or an edit to only `DeletionPolicy` or `UpdateReplacePolicy`, is a warning.",
	Remedies: []string{
		"Undo the edit, or make it in a way that the policy allows.",
		"Deploy once with the override policy that the report prints, and add that file as the stack's `override-policy`.",
		"Loosen the policy in a change of its own, and set it on the stack first.",
	},
	Run: policyDenied,
}

func policyAction(action change.Action) stackpolicy.Action {
	return stackpolicy.Action("Update:" + action)
}

func policyDenied(p *judge.Pass) {
	if p.Policies.Governing == nil {
		return
	}
	needs, denied := map[stackpolicy.Action][]string{}, []judge.Finding(nil)
	for _, c := range p.Changes {
		if c.Base == nil || c.Base.Template.Owner != nil { // a parent's policy does not reach into nested stacks
			continue
		}
		decisions := map[change.Action]stackpolicy.Decision{}
		effects := p.NeedingPermission(c)
		for _, e := range effects {
			if _, ok := decisions[e.Action]; !ok {
				action := policyAction(e.Action)
				decisions[e.Action], needs[action] = p.Policies.Governing.Decide(action, c.ID, c.Base.Type), append(needs[action], c.ID)
			}
		}
		if d, ok := denial(p, c, effects, decisions); ok {
			denied = append(denied, d)
		}
	}
	if len(denied) > 0 {
		denied[0].Override = stackpolicy.Allowing(needs)
	}
	p.Report(denied...)
}

// denial gives the gravest finding on a resource. An edit that may or may not replace it surely fails only if both are denied.
func denial(p *judge.Pass, c *change.Change, effects []change.Effect, decisions map[change.Action]stackpolicy.Decision) (judge.Finding, bool) {
	escapes := outcome.Never
	for _, e := range effects {
		if e.Action == change.Replace && decisions[e.Action].Allowed {
			escapes = p.Sets.Or(escapes, e.When)
		}
	}
	effects = slices.DeleteFunc(effects, func(e change.Effect) bool { return decisions[e.Action].Allowed || e.Weight == change.Bookkeeping })
	if len(effects) == 0 {
		return judge.Finding{}, false
	}
	sure := slices.IndexFunc(effects, func(e change.Effect) bool {
		return e.Certain && e.Weight == change.Full && (e.Action != change.Modify || p.Sets.Minus(e.When, escapes) != outcome.Never)
	})
	e := effects[max(sure, 0)]
	decision := decisions[e.Action]
	by := fmt.Sprintf("No statement of %s allows %s on it, so it is denied by default.", p.Policies.File, policyAction(e.Action))
	if decision.By != nil {
		by = fmt.Sprintf("Denied by %s (%s).", decision.By.Pos, decision.By)
	}
	advice := "Undo the edit, or deploy once with an override policy."
	if e.Weight == change.PolicyOnly {
		advice = "Only a policy attribute changes, which CloudFormation may let through. If it does not, deploy once with an override policy."
	}
	d := p.About(c, e, say.Happens(c, e)+", which the stack policy denies", by, e.Advice, advice)
	d.Possible = sure < 0
	return d, true
}
