package checker

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

func (a *audit) iamPolicyVersion() {
	var attached map[string][]string
	for _, c := range a.Changes {
		if c.Type.Name != access.ManagedPolicy || c.Base == nil || c.Retyped() {
			continue
		}
		if e := c.Effects[0]; e.Destructive() && e.Fate == change.Destroyed {
			advice := "To keep them, leave its Description, Path and ManagedPolicyName as they are."
			if e.Action == change.Delete {
				advice = "To keep them, deploy DeletionPolicy: Retain first."
			}
			d := a.about(rules.IAMPolicyVersion, c, e, happens(c, e)+", which loses all its versions, and with them rollback", advice)
			d.severity = Warning
			a.report(d)
			continue
		}
		i := slices.IndexFunc(c.Effects, func(e change.Effect) bool { return len(e.Cause.Path) > 1 && e.Cause.Path[1] == "PolicyDocument" })
		if i < 0 || c.Effects[0].Destructive() {
			continue
		}
		if attached == nil {
			attached = a.headGrants().Attachments()
		}
		live := "It is live at once for every principal that it is attached to; the template attaches it to none."
		if principals := attached[c.ID]; principals != nil {
			live = "It is live at once for " + list(principals, 10) + ", and any principal attached outside the template."
		}
		e := c.Effects[i]
		a.report(a.about(rules.IAMPolicyVersion, c, e, subject(c.Head)+" "+will(e.Certain)+" get a new default version", live,
			"IAM keeps five versions, so one older than that cannot be rolled back to."))
	}
}
