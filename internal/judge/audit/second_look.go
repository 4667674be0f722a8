package audit

import (
	"context"
	"errors"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
)

// A second look checks a template under settings that the repository rules out. It is not listed as a stack.
// What would block under those settings, and no deployment of the template has, is reported as not analysed.

// lookAgain gives the findings that would block a stack which is only a second look, in the words of not-analysed.
// A fault in its files is left to the deployments, which have the same files.
func (s *session) lookAgain(ctx context.Context, stack Stack) ([]secondFinding, error) {
	result := stack.report()
	a := &audit{session: s, stack: stack, result: &result}
	err := guarded(result.Template, func() error {
		readable, err := a.load()
		if err != nil || !readable {
			return err
		}
		return a.applyRules()
	})
	if errors.Is(err, template.ErrUnavailable) || errors.Is(err, errInternal) {
		return nil, err
	}
	var found []secondFinding
	for _, finding := range a.findings {
		if s.severity(finding) == judge.Error {
			found = append(found, secondFinding{rule: finding.Rule.Name, finding: a.asNotAnalysed(finding)})
		}
	}
	return found, ctx.Err()
}

// secondFinding is a finding of a second look, with the rule that it had there.
type secondFinding struct {
	rule    string
	finding judge.Finding
}

// asNotAnalysed rewords a finding to say under which settings it would block.
func (a *audit) asNotAnalysed(finding judge.Finding) judge.Finding {
	if a.stack.Purpose == stacks.OverruledPolicy {
		return rules.DeniedIfApplied(finding, a.stack.Base.Policy.name())
	}
	when := ""
	if c := a.update.Of(finding.ID); c != nil {
		when = a.update.When(c, c.Effects[0])
	}
	return rules.RuledOut(finding, when)
}

func (s Stack) isSecondLook() bool {
	return s.Purpose != stacks.Deployment
}

// joinSecondLooks adds the findings of each second look to the deployments that it looks at.
func (s *session) joinSecondLooks(checks []*stackCheck) {
	deployments := map[string][]*StackReport{}
	for _, c := range checks {
		if c.result == nil {
			continue
		}
		for _, purpose := range []stacks.Purpose{stacks.OtherValues, stacks.OverruledPolicy} {
			subject := c.stack.subject(purpose)
			deployments[subject] = append(deployments[subject], c.result)
		}
	}
	for _, c := range checks {
		if len(c.second) > 0 {
			s.addSecondFindings(c.second, deployments[c.stack.subject(c.stack.Purpose)])
		}
	}
}

// addSecondFindings lists what a second look found under the first of the deployments that it looks at.
func (s *session) addSecondFindings(found []secondFinding, deployments []*StackReport) {
	if len(deployments) == 0 {
		return
	}
	var unseen []judge.Finding
	for _, second := range found {
		if !second.isIn(deployments) {
			unseen = append(unseen, second.finding)
		}
	}
	s.list(deployments[0], unseen)
}

// isIn reports whether some deployment has a finding of the same rule on the same resource.
func (second secondFinding) isIn(deployments []*StackReport) bool {
	isSame := func(f Finding) bool { return f.Rule == second.rule && f.LogicalID == second.finding.ID }
	for _, deployment := range deployments {
		if slices.ContainsFunc(deployment.Findings, isSame) {
			return true
		}
	}
	return false
}

// subject gives what a second look shares with its deployments: the template, or the name if only the policy differs.
func (s Stack) subject(purpose stacks.Purpose) string {
	if purpose == stacks.OverruledPolicy {
		return "stack " + s.name()
	}
	return "template " + s.Base.Template.name()
}
