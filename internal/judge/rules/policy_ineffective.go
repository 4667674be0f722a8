package rules

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// PolicyIneffective is the rule policy-ineffective.
var PolicyIneffective = &judge.Rule{
	Name:     "policy-ineffective",
	Severity: judge.Warning,
	Summary:  "A statement of the stack policy cannot do what it seems to",
	Reason: "Examples are a Deny with no `Resource`, a wildcard under `StringEquals`, an Allow with `NotResource`, and a mistyped logical ID or type. " +
		"It is a notice if the policy is unchanged. When AWS is asked, it also says that the deployed policy is not the repository's.",
	Remedies: []string{"Correct the statement as the message says, and set the policy on the stack again."},
	Run:      policyIneffective,
}

func policyIneffective(p *judge.Pass) {
	if len(p.Head.Templates) == 0 {
		return
	}
	severity := judge.Notice
	if p.PolicyChanged() {
		severity = judge.Warning
	}
	report := func(policy *stackpolicy.Policy, severity judge.Severity) {
		for _, doubt := range slices.Concat(policy.Doubts, strayNames(p, policy)) {
			p.Report(judge.Finding{Severity: severity, Pos: doubt.Pos, Lines: []string{
				"The stack policy cannot do what it seems to", say.Sentence(doubt.Problem), doubt.Advice,
			}})
		}
	}
	if p.Policies.Head != nil {
		report(p.Policies.Head, severity)
	}
	if p.Policies.Overridden {
		report(p.Policies.Governing, judge.Warning)
	}
}

// strayNames finds logical IDs and types in a policy that match nothing.
func strayNames(p *judge.Pass, policy *stackpolicy.Policy) []stackpolicy.Doubt {
	const most = 20 // each costs a search for what was meant
	var doubts []stackpolicy.Doubt
	var ids, types []string
	for _, r := range slices.Concat(p.Head.Resources, p.Base.Resources) {
		if types = append(types, r.Type); r.Template.Owner == nil {
			ids = append(ids, r.ID)
		}
	}
	open := p.Head.Templates[0].Open
	named := policy.Named()
	for id, pos := range named {
		if p.Head.Resource(id) == nil && p.Base.Resource(id) == nil && !open || strings.Contains(id, "/") {
			doubts = append(doubts, stackpolicy.Doubt{Pos: pos, Problem: id})
		}
	}
	slices.SortFunc(doubts, func(x, y stackpolicy.Doubt) int {
		return cmp.Or(int(x.Pos.Line-y.Pos.Line), cmp.Compare(x.Problem, y.Problem))
	})
	doubts = doubts[:min(len(doubts), most)]
	for i, doubt := range doubts {
		doubts[i].Problem = fmt.Sprintf("it names %s, which is not a resource of %s%s", doubt.Problem, p.Template, suggest.Hint(doubt.Problem, ids))
		doubts[i].Advice = "Correct the ID: CloudFormation refuses to set a policy that names one that the stack lacks, and a policy does not reach into nested stacks."
	}
	for _, id := range slices.Sorted(maps.Keys(named)) {
		if r := p.Head.Resource(id); r != nil && r.Template.Owner == nil && len(doubts) < most && (r.Exists == outcome.Never || p.Sets.Listed(p.Sets.Not(r.Exists), outcome.Always)) {
			doubts = append(doubts, stackpolicy.Doubt{Pos: named[id],
				Problem: strings.TrimSuffix("it names "+id+", which its Condition leaves out of the stack when "+p.Sets.Describe(p.Sets.Not(r.Exists)), " when "),
				Advice:  "Protect it by its type, or give that stack a policy of its own: CloudFormation refuses to set one that names an ID which the stack lacks."})
		}
	}
	for _, s := range policy.Statements {
		for _, c := range s.Conditions {
			for _, n := range c.Types {
				if len(doubts) < most && matchesNoType(p, n, c, types) {
					doubts = append(doubts, stackpolicy.Doubt{Pos: n.Pos, Advice: "Correct the type.",
						Problem: fmt.Sprintf("%q matches no resource type%s", n.Text, suggest.Hint(n.Text, p.Catalog.Names()))})
				}
			}
		}
	}
	return doubts
}

func matchesNoType(p *judge.Pass, n *template.Node, c stackpolicy.Condition, inUse []string) bool {
	matches := func(name string) bool { return wildcard.Match(n.Text, name) }
	switch {
	case !strings.HasPrefix(strings.ToUpper(n.Text), "AWS::"), wildcard.Has(n.Text) && !c.Like, slices.ContainsFunc(inUse, matches):
		return false
	case strings.HasPrefix(n.Text, "AWS::Serverless::"): // a policy sees the types that SAM generates
		return true
	}
	return !p.Catalog.Lookup(n.Text).Known && !slices.ContainsFunc(p.Catalog.Names(), matches)
}
