package checker

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

func (a *audit) policyIneffective() {
	if len(a.head.Templates) == 0 {
		return
	}
	severity := Notice
	if a.policyChanged() {
		severity = Warning
	}
	report := func(policy *stackpolicy.Policy, severity Severity) {
		for _, doubt := range slices.Concat(policy.Doubts, a.strayNames(policy)) {
			a.report(draft{rule: rules.PolicyIneffective, severity: severity, pos: doubt.Pos, lines: []string{
				"The stack policy cannot do what it seems to", sentence(doubt.Problem), doubt.Advice,
			}})
		}
	}
	if a.headPolicy != nil {
		report(a.headPolicy, severity)
	}
	if a.overridden {
		report(a.policy, Warning)
	}
}

// strayNames finds logical IDs and types in a policy that match nothing.
func (a *audit) strayNames(policy *stackpolicy.Policy) []stackpolicy.Doubt {
	const most = 20 // each costs a search for what was meant
	var doubts []stackpolicy.Doubt
	var ids, types []string
	for _, r := range slices.Concat(a.head.Resources, a.base.Resources) {
		if types = append(types, r.Type); r.Template.Owner == nil {
			ids = append(ids, r.ID)
		}
	}
	open := a.head.Templates[0].Open
	for id, pos := range policy.Named() {
		if a.head.Resource(id) == nil && a.base.Resource(id) == nil && !open || strings.Contains(id, "/") {
			doubts = append(doubts, stackpolicy.Doubt{Pos: pos, Problem: id})
		}
	}
	slices.SortFunc(doubts, func(x, y stackpolicy.Doubt) int {
		return cmp.Or(int(x.Pos.Line-y.Pos.Line), cmp.Compare(x.Problem, y.Problem))
	})
	doubts = doubts[:min(len(doubts), most)]
	for i, doubt := range doubts {
		doubts[i].Problem = fmt.Sprintf("it names %s, which is not a resource of %s%s", doubt.Problem, a.result.Template, suggest.Hint(doubt.Problem, ids))
		doubts[i].Advice = "Correct the ID: CloudFormation refuses to set a policy that names one that the stack lacks, and a policy does not reach into nested stacks."
	}
	for _, s := range policy.Statements {
		for _, c := range s.Conditions {
			for _, n := range c.Types {
				if len(doubts) < most && a.matchesNoType(n, c, types) {
					doubts = append(doubts, stackpolicy.Doubt{Pos: n.Pos, Advice: "Correct the type.",
						Problem: fmt.Sprintf("%q matches no resource type%s", n.Text, suggest.Hint(n.Text, a.catalog.Names()))})
				}
			}
		}
	}
	return doubts
}

func (a *audit) matchesNoType(n *template.Node, c stackpolicy.Condition, inUse []string) bool {
	matches := func(name string) bool { return wildcard.Match(n.Text, name) }
	switch {
	case !strings.HasPrefix(strings.ToUpper(n.Text), "AWS::"), wildcard.Has(n.Text) && !c.Like, slices.ContainsFunc(inUse, matches):
		return false
	case strings.HasPrefix(n.Text, "AWS::Serverless::"): // a policy sees the types that SAM generates
		return true
	}
	return !a.catalog.Lookup(n.Text).Known && !slices.ContainsFunc(a.catalog.Names(), matches)
}
