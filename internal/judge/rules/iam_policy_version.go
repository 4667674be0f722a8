package rules

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

// IAMPolicyVersion is the rule iam-policy-version.
var IAMPolicyVersion = &judge.Rule{
	Name:     "iam-policy-version",
	Severity: judge.Notice,
	Summary:  "A managed policy gets a new default version",
	Reason: "The version is live at once for every principal attached, and IAM keeps five. " +
		"Replacing or deleting the policy loses them all, and with them rollback; that is a warning if an edit to the policy replaces it.",
	Remedies: []string{"To roll back, revert the change. To keep the versions, leave `Description`, `Path` and `ManagedPolicyName` as they are."},
	Rank:     1,
	Run:      iamPolicyVersion,
}

func iamPolicyVersion(p *judge.Pass) {
	var attached map[string][]string
	for _, c := range p.Changes {
		if c.Type.Name != access.ManagedPolicy || c.Base == nil || c.Retyped() {
			continue
		}
		if e := c.Effects[0]; e.Destructive() && e.Fate == change.Destroyed {
			advice := "To keep them, leave its Description, Path and ManagedPolicyName as they are."
			if e.Action == change.Delete {
				advice = "To keep them, deploy DeletionPolicy: Retain first."
			}
			d := p.About(c, e, say.Happens(c, e)+", which loses all its versions, and with them rollback", advice)
			if e.Action == change.Replace && e.Certain && e.Cause.Via == nil {
				d.Severity = judge.Warning
			}
			p.Report(d)
			continue
		}
		i := slices.IndexFunc(c.Effects, func(e change.Effect) bool { return len(e.Cause.Path) > 1 && e.Cause.Path[1] == "PolicyDocument" })
		if i < 0 || c.Effects[0].Destructive() {
			continue
		}
		if attached == nil {
			attached = p.HeadGrants().Attachments()
		}
		live := "It is live at once for every principal that it is attached to; the template attaches it to none."
		if principals := attached[c.ID]; principals != nil {
			live = "It is live at once for " + say.List(principals, 10) + ", and any principal attached outside the template."
		}
		e := c.Effects[i]
		p.Report(p.About(c, e, say.Subject(c.Head)+" "+say.Will(e.Certain)+" get a new default version", live,
			"IAM keeps five versions, so one older than that cannot be rolled back to."))
	}
}
