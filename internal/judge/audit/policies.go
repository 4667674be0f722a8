package audit

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file picks the stack policy that judges an update.

// loadPolicies reads the stack policies. The one that governs is the first of these that exists: the override policy,
// the head's if the pipeline sets it before the update, the deployed one, the base's, and the head's.
func (a *audit) loadPolicies() error {
	if err := a.loadRepositoryPolicies(); err != nil {
		return err
	}
	if a.live != nil && !a.setsHeadPolicyFirst() {
		a.useDeployedPolicy()
	}
	override := readPolicy(a.stack.OverridePolicy)
	a.policies.Overridden = override.value != nil
	if a.policies.Overridden {
		a.governBy(override.value, a.stack.OverridePolicy.name())
		a.addNote("An override policy stands in for the stack policy. " +
			"Whoever calls update-stack with it needs cloudformation:SetStackPolicy.")
	}
	return override.err
}

func (a *audit) loadRepositoryPolicies() error {
	base := readPolicy(a.stack.Base.Policy)
	head := readPolicy(a.stack.Head.Policy)
	basePolicy, headPolicy, err := usableSides(a, "stack policy", base, head)
	if err != nil {
		return err
	}
	a.policies.Base = basePolicy
	a.policies.BaseFile = a.stack.Base.Policy.name()
	a.policies.Head = headPolicy

	if base.value == nil || a.setsHeadPolicyFirst() {
		a.governBy(headPolicy, a.stack.Head.Policy.name())
	} else {
		a.governBy(basePolicy, a.stack.Base.Policy.name())
	}
	a.policies.Stored = base.value
	if a.stack.PolicyFromHead {
		a.policies.Stored = a.policies.Governing
	}
	return nil
}

// setsHeadPolicyFirst reports whether the head has a policy, which the pipeline puts on the stack before the update.
func (a *audit) setsHeadPolicyFirst() bool {
	return a.stack.PolicyFromHead && a.policies.Head != nil
}

// governBy makes a policy the one that judges the update, unless it is nil.
func (a *audit) governBy(policy *stackpolicy.Policy, file string) {
	if policy != nil {
		a.policies.Governing = policy
		a.policies.File = file
	}
}

// useDeployedPolicy lets the policy on the stack govern. If the stack has none, the repository's stands in.
func (a *audit) useDeployedPolicy() {
	inStack := a.live.policy
	isInRepository := samePolicy(inStack, a.policies.Base) || samePolicy(inStack, a.policies.Head)
	if a.policies.Base != nil && !isInRepository {
		latest := cmp.Or(a.policies.Head, a.policies.Base)
		a.addFinding(rules.DeployedPolicyDiffers(latest.Document.Pos, inStack != nil))
	}
	a.policies.Stored = inStack
	a.governBy(inStack, a.live.fileName("policy"))
}

func samePolicy(a, b *stackpolicy.Policy) bool {
	return a != nil && b != nil && template.Equal(a.Document, b.Document)
}

// checkPolicyLimits refuses a policy that would take too long to match against the stack's resources.
func (a *audit) checkPolicyLimits() error {
	resources := a.update.Base.Resources
	nameBytes := 0
	for _, r := range resources {
		nameBytes += len(r.ID) + len(r.Type)
	}
	for _, policy := range []*stackpolicy.Policy{a.policies.Governing, a.policies.Base, a.policies.Head} {
		if err := policy.CheckMatchCost(len(resources), nameBytes); err != nil {
			return err
		}
	}
	return nil
}
