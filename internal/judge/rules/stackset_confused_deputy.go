package rules

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// StackSetConfusedDeputy is the rule stackset-confused-deputy.
var StackSetConfusedDeputy = &judge.Rule{
	Name:     "stackset-confused-deputy",
	Severity: judge.Warning,
	Summary:  "The administration role's trust lacks or loses its source conditions",
	Reason: "Without `aws:SourceAccount` or `aws:SourceArn`, the trust does not say whose StackSets CloudFormation may use the role for. " +
		"If they name different accounts, no request meets both.",
	Remedies: []string{"Add `StringEquals` on `aws:SourceAccount` and `StringLike` on `aws:SourceArn`, both with the administrator account."},
	Rank:     2,
	Run:      stackSetConfusedDeputy,
}

const sourceAccount, sourceARN = "aws:SourceAccount", "aws:SourceArn"

// sourceGuard is how an administration role's trust in CloudFormation is limited.
type sourceGuard struct {
	// keys are the source keys that every such statement has.
	keys []string
	// bare is set if some statement has neither, and mismatched if one names two accounts.
	bare, mismatched bool
	pos              template.Pos
}

func guardOf(role judge.StackRole) sourceGuard {
	g := sourceGuard{keys: []string{sourceAccount, sourceARN}, pos: role.Pos}
	for _, s := range role.Trust {
		if s.Deny || !slices.ContainsFunc(s.Principals.List, func(p iam.Pattern) bool { return strings.HasPrefix(p.Text, "cloudformation.") }) {
			continue
		}
		accounts, arns := requiredValues(s, sourceAccount), requiredValues(s, sourceARN)
		g.keys = slices.DeleteFunc(g.keys, func(key string) bool { return requiredValues(s, key) == nil })
		mismatched := accounts != nil && slices.ContainsFunc(arns, func(arn string) bool {
			parts := strings.Split(arn, ":")
			return len(parts) > 4 && !slices.ContainsFunc(accounts, func(account string) bool {
				return account == parts[4] || !iam.Known(account+parts[4]) || strings.Contains(account+parts[4], "*")
			})
		})
		if bare := accounts == nil && arns == nil; bare || mismatched || g.pos == role.Pos {
			g.bare, g.mismatched, g.pos = g.bare || bare, g.mismatched || mismatched, s.Pos
		}
	}
	return g
}

func requiredValues(s iam.Statement, key string) []string {
	var values []string
	for _, c := range s.Conditions {
		for _, v := range c.Values {
			if c.Requires(key) && v.Text != "*" {
				values = append(values, v.Text)
			}
		}
	}
	return values
}

func administrators(w judge.World) []judge.StackRole {
	var roles []judge.StackRole
	for _, set := range w.Sets {
		for _, role := range w.Named(set.AdministrationName(), set.Stack) {
			if !slices.Contains(roles, role) {
				roles = append(roles, role)
			}
		}
	}
	return roles
}

func stackSetConfusedDeputy(p *judge.Pass) {
	if !p.TouchesStackSets() {
		return
	}
	base, head := p.Chain()
	before := administrators(base)
	for _, role := range administrators(head) {
		r := p.Head.Resource(role.ID)
		if role.Stack != p.Name || r == nil || role.TrustUnread {
			continue
		}
		var old sourceGuard
		if i := slices.IndexFunc(before, func(other judge.StackRole) bool { return other.Stack == role.Stack && other.ID == role.ID }); i >= 0 && !before[i].Refuses(p.Engine, access.CloudFormation) {
			old = guardOf(before[i])
		}
		now := guardOf(role)
		dropped := slices.DeleteFunc(old.keys, func(key string) bool { return slices.Contains(now.keys, key) })
		var consequence, cause string
		switch {
		case len(dropped) > 0:
			consequence, cause = " trusts CloudFormation for more StackSets than before", "The condition on "+say.List(dropped, 2)+" is dropped."
		case now.bare && !old.bare:
			consequence, cause = " trusts CloudFormation without saying for whose StackSets", "Its trust policy has no condition on "+sourceAccount+" or "+sourceARN+"."
		case now.mismatched && !old.mismatched:
			consequence, cause = " has source conditions that cannot both hold", sourceAccount+" and "+sourceARN+" name different accounts."
		default:
			continue
		}
		p.Report(judge.Finding{ID: role.ID, Pos: now.pos, Lines: []string{
			say.Subject(r) + consequence, cause, "Require the administrator account in both: StringEquals on " + sourceAccount + ", and StringLike on " + sourceARN + ".",
		}})
	}
}
