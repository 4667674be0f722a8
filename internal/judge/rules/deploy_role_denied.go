package rules

import (
	"fmt"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

// DeployRoleDenied is the rule deploy-role-denied.
var DeployRoleDenied = &judge.Rule{
	Name:     "deploy-role-denied",
	Severity: judge.Error,
	Summary:  "The deploy role cannot perform a change",
	Reason: "It applies when a deploy role is given. It blocks only if the operation's essential action is denied, or none of the service's write actions is allowed on the resource. " +
		"The role's boundary, AWS's managed policies and `aws:RequestedRegion` count. " +
		"A lesser gap, or a permission that hangs on something unknown, is a notice.",
	Remedies: []string{"Grant the action to the role in a change of its own, and deploy that first."},
	Rank:     1,
	Run:      deployRoleDenied,
}

func deployRoleDenied(p *judge.Pass) {
	if p.Role == nil {
		return
	}
	for _, c := range p.Changes {
		if c.Resource().StackSet() != nil { // its execution role deploys it
			continue
		}
		var worst *judge.Finding
		for _, step := range p.Operations(c) {
			s := p.Role.Check(p.Engine, p.Catalog, step.Operation)
			if d, ok := shortfall(p, c, step, s); ok && (worst == nil || worst.Severity == judge.Notice && s.Blocked) {
				worst = &d
			}
		}
		if worst != nil {
			p.Report(*worst)
		}
	}
	if p.Policies.Overridden && p.Role.May(p.Engine, iam.Request{Action: "cloudformation:SetStackPolicy"}).Denied() {
		p.Report(judge.Finding{Severity: judge.Notice, Pos: p.Policies.Governing.Document.Pos, Lines: []string{
			"The deploy role cannot use the override policy", "An override needs cloudformation:SetStackPolicy of whoever calls the update, and the role lacks it.",
			"If the role is the caller, grant it that. If it is only passed to CloudFormation, the caller needs it.",
		}})
	}
}

func shortfall(p *judge.Pass, c *change.Change, step judge.Step, s access.Shortfall) (judge.Finding, bool) {
	what := string(step.Handler) + " " + say.Subject(c.Resource())
	d := judge.Finding{ID: c.ID, Severity: judge.Notice, Pos: step.Effect.Cause.Pos}
	switch {
	case s.Blocked:
		d = p.About(c, step.Effect, "The deploy role cannot "+what, lacks(p.Role, s), "Grant it in a change of its own, and deploy that first.")
	case len(s.Denied) > 0:
		d.Lines = []string{"The deploy role may be unable to " + what, "It lacks " + say.List(s.Denied, 4) + ", which the handler calls for some properties.", "Grant those that this resource needs."}
	case len(s.Unknown) > 0:
		d.Lines = []string{"Whether the deploy role can " + what + " is not known",
			say.List(s.Unknown, 4) + " hangs on a condition, a name or a managed policy that is not known offline."}
	default:
		return d, false
	}
	return d, true
}

func lacks(role *access.Role, s access.Shortfall) string {
	needs := s.Denied[0]
	if len(s.Denied) > 1 {
		needs = "one of " + say.List(s.Denied, 3)
	}
	if s.By != nil && !s.By.Deny {
		return fmt.Sprintf("It needs %s, which its permissions boundary (%s) does not allow.", needs, s.By.Pos)
	} else if s.By != nil {
		return fmt.Sprintf("It needs %s, which %s denies.", needs, s.By.Pos)
	}
	return fmt.Sprintf("It needs %s, which nothing in %s allows on it.", needs, role.Pos.File)
}
