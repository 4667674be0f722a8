package audit

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
)

// This file tells what the change brings from what was already waiting to be deployed.

// reportDrift adds a finding if what is deployed is not the repository's base. It also marks each finding that
// comes only from that difference: one that a check from the repository's base to the head does not have.
func (a *audit) reportDrift() error {
	if a.live == nil || !a.live.repositoryBase.Template.given() {
		return nil
	}
	deployedToBase := a.between(a.stack.Base, a.live.repositoryBase)
	readable, err := deployedToBase.load()
	if err != nil || !readable {
		return err
	}
	drifted := deployedToBase.idsOfNotableChanges()

	baseToHead := a.between(a.live.repositoryBase, a.stack.Head)
	readable, err = baseToHead.load()
	if err != nil || !readable {
		return err
	}
	if err := baseToHead.applyRules(); err != nil {
		return err
	}

	for i, finding := range a.findings {
		if finding.ID == "" || baseToHead.hasFindingLike(finding) {
			continue
		}
		a.findings[i] = rules.FromDrift(finding)
		if !slices.Contains(drifted, finding.ID) {
			drifted = append(drifted, finding.ID)
		}
	}
	if len(drifted) > 0 {
		a.addFinding(rules.DeployedIsNotBase(drifted))
	}
	return nil
}

// between starts a check of the same stack between two other revisions. Its result is not listed.
func (a *audit) between(base, head Revision) *audit {
	stack := a.stack
	stack.Base = base
	stack.Head = head
	stack.Move = judge.Move{}
	// The deployed values may be for parameters that neither of these templates has.
	stack.SharedParameters = true
	return &audit{session: a.session, stack: stack, result: &StackReport{}, live: a.live}
}

// idsOfNotableChanges lists the resources whose change is not routine.
func (a *audit) idsOfNotableChanges() []string {
	var ids []string
	for _, c := range a.update.Changes {
		if !a.update.IsRoutine(c) {
			ids = append(ids, c.ID)
		}
	}
	return ids
}

// hasFindingLike reports whether the check has a finding of the same rule on the same resource.
func (a *audit) hasFindingLike(finding judge.Finding) bool {
	return slices.ContainsFunc(a.findings, func(own judge.Finding) bool {
		return own.Rule == finding.Rule && own.ID == finding.ID
	})
}
