package judge

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
)

// GrantsNothing reports whether a gain is in a policy that only limits, and gives nobody more than they had.
// That is so for a new control policy, for a new permissions boundary, and for a wider boundary that lets no
// grant through. isAttached says that the grantee is a managed policy that is also attached in the ordinary way.
func (p *Pass) GrantsNothing(g Grantee, gain iam.Gain, isAttached bool) bool {
	holder := p.Head.Resource(gain.Holder)
	if holder != nil && holder.Type == access.ControlPolicyType && !gain.Deny {
		hadAllow := slices.ContainsFunc(g.Before, func(s iam.Statement) bool { return !s.Deny })
		return !hadAllow
	}
	bounded := p.HeadGrants().Bounded[g.ID]
	isOnlyBoundary := bounded != nil && !isAttached
	if !isOnlyBoundary {
		return false
	}
	if g.Before == nil {
		return true
	}
	for _, principal := range bounded {
		if p.mayBeGranted(principal, gain) {
			return false
		}
	}
	return true
}

// mayBeGranted reports whether a principal's own policies may allow what its boundary now lets through.
func (p *Pass) mayBeGranted(principal access.Subject, gain iam.Gain) bool {
	statements, faults := p.HeadGrants().Statements(principal, outcome.Always)
	if faults != nil || gain.Actions.Not {
		return true
	}
	request := iam.Request{Action: gain.Actions.First(), Resource: gain.Resources.First()}
	for _, s := range statements {
		if s.Deny {
			continue
		}
		if access.IsUnread(s) || !p.Engine.Evaluate([]iam.Statement{s}, request).Denied() {
			return true
		}
	}
	return false
}
