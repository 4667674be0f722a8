package judge

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
)

// Concern says why a reviewer would stop for a gain, or gives "".
func (u *Update) Concern(g Grantee, gain iam.Gain) string {
	holder := cmp.Or(u.Head.Resource(gain.Holder), u.Base.Resource(gain.Holder))
	switch {
	case gain.Deny:
		return "a limit that goes"
	case !g.Guarded:
		if u.Engine.Mentions(gain.Statement, "cloudformation:SetStackPolicy") && gain.From == "" {
			return "an action that manages permissions"
		}
		loosened := gain.Loosened != "" && !gain.Another && (access.Everywhere(gain.Resources) || access.IsSourceKey(gain.Loosened) || strings.Contains(gain.Loosened, "MultiFactor"))
		return cmp.Or(access.Breadth(gain.Statement), map[bool]string{true: "a condition that is looser"}[loosened])
	case holder.Type == "AWS::EC2::VPCEndpoint": // it only limits what callers may do anyway
		return map[bool]string{true: "a limit that goes"}[g.Before != nil && access.Breadth(gain.Statement) != ""]
	}
	principal, own := gain.Principals.List[0].Text, u.Names.Text(holder.Template.Parameters[resolve.AccountID])
	source, narrowed := access.SourceCondition(u.Engine, gain.Statement, g.After)
	isOutside := func(account string) bool {
		// An import is of the same account, and a reference of the same stack.
		label := strings.TrimSuffix(strings.TrimPrefix(u.Symbols.Show(account), "${"), "}")
		id, _, _ := strings.Cut(label, ".")
		return account != "" && account != own && !strings.HasPrefix(label, "!ImportValue") && u.Head.Resource(id) == nil
	}
	isKnown := slices.ContainsFunc(g.Before, func(s iam.Statement) bool {
		return !s.Deny && !s.Principals.Not && slices.ContainsFunc(s.Principals.List, func(old iam.Pattern) bool { return old.Text == principal })
	})
	switch anyone := gain.Principals.Not || principal == "*" || iam.AccountOf(principal) == "*"; {
	case anyone && !narrowed:
		return "anyone"
	case gain.Loosened != "" && !gain.Another:
		return "a condition that is looser"
	case anyone && strings.HasSuffix(strings.ToLower(source.Key), "account") && slices.ContainsFunc(source.Values, func(v iam.Pattern) bool { return isOutside(v.Text) }),
		isOutside(iam.AccountOf(principal)) && !isKnown, strings.HasPrefix(principal, "Federated ") && (!isKnown || gain.Another):
		return "a principal outside the account"
	case anyone || iam.AccountOf(principal) == "" || iam.AccountOf(principal) == own && strings.HasSuffix(principal, ":*"):
		return "" // a service, a named source, or the account's own IAM policies
	}
	if gain.Resources.List[0].Text == "*" && !strings.HasPrefix(gain.Actions.List[0].Text, access.Kubernetes) { // in a resource's own policy, that is the resource
		gain.Resources = iam.Only(gain.Pos, g.ID)
	}
	return access.Breadth(gain.Statement)
}

// GrantsNothing tells a gain in a policy that only limits: a new boundary or control policy, or a wider boundary that lets no grant through.
func (u *Update) GrantsNothing(g Grantee, gain iam.Gain, attached bool) bool {
	bounded, holder := u.HeadGrants().Bounded[g.ID], u.Head.Resource(gain.Holder)
	switch {
	case holder != nil && holder.Type == access.ControlPolicy && !gain.Deny:
		return !slices.ContainsFunc(g.Before, func(s iam.Statement) bool { return !s.Deny })
	case bounded == nil || attached:
		return false
	}
	return g.Before == nil || !slices.ContainsFunc(bounded, func(principal access.Subject) bool {
		grants, faults := u.HeadGrants().Statements(principal, outcome.Always)
		return faults != nil || gain.Actions.Not || slices.ContainsFunc(grants, func(s iam.Statement) bool {
			return !s.Deny && (access.IsUnread(s) || !u.Engine.Evaluate([]iam.Statement{s}, iam.Request{Action: gain.Actions.List[0].Text, Resource: gain.Resources.List[0].Text}).Denied())
		})
	})
}
