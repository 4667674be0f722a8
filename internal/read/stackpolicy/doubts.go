package stackpolicy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// This file notes what a policy says that cannot do what it seems to.

const conditionAdvice = "Use StringEquals or StringLike on ResourceType."

func (p *Policy) doubt(pos template.Pos, problem, advice string) {
	p.Doubts = append(p.Doubts, Doubt{Pos: pos, Problem: problem, Advice: advice})
}

// doubtMissingAllow notes a policy that denies everything without saying so.
func (p *Policy) doubtMissingAllow() {
	for _, s := range p.Statements {
		if !s.Deny || s.coversEverything() {
			return
		}
	}
	p.doubt(p.Document.Pos, "the policy has no Allow, so it denies every update of every resource",
		`Add {"Effect": "Allow", "Principal": "*", "Action": "Update:*", "Resource": "*"}.`)
}

func (s *Statement) coversEverything() bool {
	const unnamedID = "any resource" // No logical ID has a space, so a statement covers this one without naming it.
	for _, action := range Actions {
		if !s.coversAction(action) {
			return false
		}
	}
	return len(s.Conditions) == 0 && s.coversResource(unnamedID)
}

func (p *Policy) doubtStatement(s *Statement) {
	switch {
	case len(s.Resources) == 0 && !s.NotResource:
		p.doubt(s.Pos, "this "+s.effect()+" has no Resource, so it applies to nothing", `Add "Resource": "*".`)
	case s.NotResource && !s.Deny:
		problem := "an Allow with NotResource may not protect what it names: " +
			"CloudFormation matches IDs and types apart, and either can allow"
		p.doubt(s.Pos, problem, "Allow everything, and add a Deny for those resources.")
	}
	for _, action := range s.Actions {
		p.doubtAction(action)
	}
	for _, resource := range s.Resources {
		p.doubtResource(resource)
	}
}

func (p *Policy) doubtAction(n *template.Node) {
	names := []string{string(Modify), string(Replace), string(Delete), "Update:*"}
	if slices.ContainsFunc(names, func(name string) bool { return wildcard.Match(n.Text, name) }) {
		return
	}
	problem := fmt.Sprintf("%q is not an action of a stack policy%s", n.Text, suggest.Hint(n.Text, names))
	p.doubt(n.Pos, problem, "Use "+strings.Join(names, ", ")+".")
}

func (p *Policy) doubtResource(n *template.Node) {
	if strings.HasPrefix(n.Text, idPrefix) || strings.HasPrefix(n.Text, "*") {
		return
	}
	problem := fmt.Sprintf("%q does not start with %s, so CloudFormation may not match it", n.Text, idPrefix)
	p.doubt(n.Pos, problem, "Write "+idPrefix+"NAME.")
}

func (p *Policy) doubtUnknownCondition(operator, operand template.Field) {
	problem := fmt.Sprintf("a stack policy has no condition %s on %s; the statement is judged as if it had none",
		operator.Key, operand.Key)
	p.doubt(operand.Value.Pos, problem, conditionAdvice)
}

func (p *Policy) doubtCondition(c Condition, operator template.Field) {
	if c.Negated {
		p.doubt(operator.Value.Pos, operator.Key+" is not documented for stack policies", conditionAdvice)
	}
	i := slices.IndexFunc(c.Types, func(n *template.Node) bool { return wildcard.Has(n.Text) })
	if i >= 0 && !c.Like {
		problem := fmt.Sprintf("%s takes %q literally, so it matches no type", operator.Key, c.Types[i].Text)
		p.doubt(c.Types[i].Pos, problem, "Use StringLike.")
	}
}
