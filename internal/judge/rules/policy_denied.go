package checker

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
)

func policyAction(action change.Action) stackpolicy.Action {
	return stackpolicy.Action("Update:" + action)
}

func (a *audit) affordPolicies() error {
	bytes := 0
	for _, r := range a.base.Resources {
		bytes += len(r.ID) + len(r.Type)
	}
	n := len(a.base.Resources)
	return cmp.Or(a.policy.Afford(n, bytes), a.basePolicy.Afford(n, bytes), a.headPolicy.Afford(n, bytes))
}

func (a *audit) policyDenied() {
	if a.policy == nil {
		return
	}
	needs, denied := map[stackpolicy.Action][]string{}, false
	for _, c := range a.Changes {
		if c.Base == nil || c.Base.Template.Owner != nil { // a parent's policy does not reach into nested stacks
			continue
		}
		decisions := map[change.Action]stackpolicy.Decision{}
		effects := a.needingPermission(c)
		for _, e := range effects {
			if _, ok := decisions[e.Action]; !ok {
				action := policyAction(e.Action)
				decisions[e.Action], needs[action] = a.policy.Decide(action, c.ID, c.Base.Type), append(needs[action], c.ID)
			}
		}
		if d, ok := a.denial(c, effects, decisions); ok {
			a.report(d)
			denied = true
		}
	}
	if denied {
		a.result.Override = stackpolicy.Allowing(needs)
	}
}

// needingPermission leaves out additions, and modifications of a resource that is surely replaced instead.
func (a *audit) needingPermission(c *change.Change) []change.Effect {
	replaced := a.SurelyReplaced(c)
	var effects []change.Effect
	for _, e := range c.Effects {
		if e.Action == change.Modify {
			e.When = a.al.Minus(e.When, replaced)
		}
		if e.Action != change.Add && e.When != outcome.Never {
			effects = append(effects, e)
		}
	}
	return effects
}

// denial gives the gravest finding on a resource. An edit that may or may not replace it surely fails only if both are denied.
func (a *audit) denial(c *change.Change, effects []change.Effect, decisions map[change.Action]stackpolicy.Decision) (draft, bool) {
	escapes := outcome.Never
	for _, e := range effects {
		if e.Action == change.Replace && decisions[e.Action].Allowed {
			escapes = a.al.Or(escapes, e.When)
		}
	}
	effects = slices.DeleteFunc(effects, func(e change.Effect) bool { return decisions[e.Action].Allowed || e.Weight == change.Bookkeeping })
	if len(effects) == 0 {
		return draft{}, false
	}
	sure := slices.IndexFunc(effects, func(e change.Effect) bool {
		return e.Certain && e.Weight == change.Full && (e.Action != change.Modify || a.al.Minus(e.When, escapes) != outcome.Never)
	})
	e := effects[max(sure, 0)]
	decision := decisions[e.Action]
	by := fmt.Sprintf("No statement of %s allows %s on it, so it is denied by default.", a.result.Policy, policyAction(e.Action))
	if decision.By != nil {
		by = fmt.Sprintf("Denied by %s (%s).", decision.By.Pos, decision.By)
	}
	advice := "Undo the edit, or deploy once with an override policy."
	if e.Weight == change.PolicyOnly {
		advice = "Only a policy attribute changes, which CloudFormation may let through. If it does not, deploy once with an override policy."
	}
	d := a.about(rules.PolicyDenied, c, e, happens(c, e)+", which the stack policy denies", by, e.Advice, advice)
	d.possible = sure < 0
	return d, true
}
