package checker

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const sourceAccount, sourceARN = "aws:SourceAccount", "aws:SourceArn"

// sourceGuard is how an administration role's trust in CloudFormation is limited.
type sourceGuard struct {
	// keys are the source keys that every such statement has.
	keys []string
	// bare is set if some statement has neither, and mismatched if one names two accounts.
	bare, mismatched bool
	pos              template.Pos
}

func guardOf(role stackRole) sourceGuard {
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

func (w world) administrators() []stackRole {
	var roles []stackRole
	for _, set := range w.sets {
		for _, role := range w.named(set.administrationName(), set.stack) {
			if !slices.Contains(roles, role) {
				roles = append(roles, role)
			}
		}
	}
	return roles
}

func (a *audit) confusedDeputy(base, head world) {
	before := base.administrators()
	for _, role := range head.administrators() {
		r := a.head.Resource(role.ID)
		if role.stack != a.result.Name || r == nil || role.TrustUnread {
			continue
		}
		var old sourceGuard
		if i := slices.IndexFunc(before, func(other stackRole) bool { return other.stack == role.stack && other.ID == role.ID }); i >= 0 && !before[i].Refuses(&a.engine, access.CloudFormation) {
			old = guardOf(before[i])
		}
		now := guardOf(role)
		dropped := slices.DeleteFunc(old.keys, func(key string) bool { return slices.Contains(now.keys, key) })
		var consequence, cause string
		switch {
		case len(dropped) > 0:
			consequence, cause = " trusts CloudFormation for more StackSets than before", "The condition on "+list(dropped, 2)+" is dropped."
		case now.bare && !old.bare:
			consequence, cause = " trusts CloudFormation without saying for whose StackSets", "Its trust policy has no condition on "+sourceAccount+" or "+sourceARN+"."
		case now.mismatched && !old.mismatched:
			consequence, cause = " has source conditions that cannot both hold", sourceAccount+" and "+sourceARN+" name different accounts."
		default:
			continue
		}
		a.report(draft{rule: rules.StackSetConfusedDeputy, id: role.ID, pos: now.pos, lines: []string{
			subject(r) + consequence, cause, "Require the administrator account in both: StringEquals on " + sourceAccount + ", and StringLike on " + sourceARN + ".",
		}})
	}
}
