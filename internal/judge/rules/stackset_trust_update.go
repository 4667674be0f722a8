package rules

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// This file finds the links that break because of what the update does, though each side may be sound by itself.

// linksToRemovedRoles finds the roles that the update deletes or renames while a StackSet still uses the old name.
func linksToRemovedRoles(p *judge.Pass, base, head judge.RoleChains) []brokenLink {
	var links []brokenLink
	for _, set := range head.StackSets {
		if set.IsStandIn() {
			continue
		}
		for _, name := range []string{set.AdministrationRoleName(), set.ExecutionRoleName} {
			oldRoles := base.RolesNamed(name, set.Stack)
			isGone := len(oldRoles) > 0 && len(head.RolesNamed(name, set.Stack)) == 0
			if !isGone || !destroysRole(p, oldRoles[0]) {
				continue
			}
			shownName := say.Code(p.Symbols.Show(name))
			links = append(links, brokenLink{
				set:     set,
				role:    oldRoles[0],
				problem: "gone",
				cause:   say.Textf("The role %s is deleted or renamed while it is in use.", shownName),
				remedy:  say.Textf("Keep it until the StackSet is deployed with another."),
			})
		}
	}
	return links
}

// linksTrustingOldARN finds the execution roles that trust, by its ARN, an administration role that the update
// destroys. Such a trust does not pass to a new role of the same name.
func linksTrustingOldARN(p *judge.Pass, base, head judge.RoleChains) []brokenLink {
	var links []brokenLink
	for _, set := range base.StackSets {
		for _, admin := range base.AdministrationRoles(set) {
			if !destroysRole(p, admin) {
				continue
			}
			for _, role := range head.ExecutionRoles(set) {
				if trustsRoleByARN(role, admin.Name) && !rewritesTrust(p, role) {
					links = append(links, oldARNLink(set, admin, role))
				}
			}
		}
	}
	return links
}

func oldARNLink(set judge.StackSet, admin, execution judge.StackRole) brokenLink {
	return brokenLink{
		set:     set,
		role:    admin,
		problem: "by ARN " + execution.ID,
		cause: say.Textf("The execution role %s trusts %s by its ARN, "+
			"and that trust ends with the role, even if a new one takes its name.",
			say.Ref(execution.ID), say.Ref(admin.ID)),
		remedy: say.Textf("Keep the role, or deploy the execution role's trust policy again " +
			"in every target account once the new one exists."),
	}
}

// destroysRole reports whether the update is certain to delete or replace a role, and does not retain the old one.
func destroysRole(p *judge.Pass, role judge.StackRole) bool {
	c := changeToRole(p, role)
	return c != nil && c.Effects[0].Certain && c.Effects[0].Fate == change.Destroyed
}

// rewritesTrust reports whether the update writes a role's trust again, as it does when that refers to a replaced role.
func rewritesTrust(p *judge.Pass, role judge.StackRole) bool {
	c := changeToRole(p, role)
	if c == nil {
		return false
	}
	return slices.ContainsFunc(c.Effects, func(e change.Effect) bool {
		return slices.Contains(e.Cause.Path, "AssumeRolePolicyDocument")
	})
}

// trustsRoleByARN reports whether a role's trust policy allows an ARN that ends in another role's name.
func trustsRoleByARN(role judge.StackRole, name string) bool {
	hasName := func(principal iam.Pattern) bool { return strings.HasSuffix(principal.Text, "/"+name) }
	for _, s := range role.Trust {
		if !s.Deny && slices.ContainsFunc(s.Principals.List, hasName) {
			return true
		}
	}
	return false
}

// linksDenyingThisUpdate checks what each changed StackSet asks of the deploy role and of the execution roles.
func linksDenyingThisUpdate(p *judge.Pass, head judge.RoleChains) []brokenLink {
	var links []brokenLink
	for _, set := range head.StackSets {
		if changeToStackSet(p, set) == nil {
			continue
		}
		if cannotPassAdministrationRole(p, set) {
			shownARN := say.Code(p.Symbols.Show(set.AdministrationARN))
			links = append(links, brokenLink{
				set:     set,
				role:    judge.StackRole{Role: p.Role},
				problem: "pass",
				cause:   say.Textf("The deploy role may not pass the administration role %s.", shownARN),
				remedy:  say.Textf("Allow it iam:PassRole and iam:GetRole on that role."),
			})
		}
		roles := head.ExecutionRoles(set)
		for _, c := range p.Changes {
			if owner := c.Resource().StackSet(); owner != nil && owner.ID == set.ID {
				links = append(links, blockedOperations(p, set, roles, c)...)
			}
		}
	}
	return links
}

// cannotPassAdministrationRole reports whether a StackSet names a role that the deploy role surely may not pass.
func cannotPassAdministrationRole(p *judge.Pass, set judge.StackSet) bool {
	if !set.NamesAdministrationRole || p.Role == nil {
		return false
	}
	return p.Role.May(p.Engine, iam.Request{Action: "iam:PassRole", Resource: set.AdministrationARN}).Denied()
}

// blockedOperations finds the certain updates and deletes of a change that an execution role cannot perform.
// Creates are left to executionLinks, which checks them for every type in the StackSet.
func blockedOperations(p *judge.Pass, set judge.StackSet, roles []judge.StackRole, c *change.Change) []brokenLink {
	var links []brokenLink
	for _, step := range p.Operations(c) {
		if step.Handler == spec.Create || !step.Effect.Certain {
			continue
		}
		for _, role := range roles {
			shortfall := role.Check(p.Engine, p.Catalog, step.Operation)
			if !shortfall.Blocked {
				continue
			}
			links = append(links, brokenLink{
				set:     set,
				role:    role,
				problem: string(step.Handler) + " " + c.ID,
				cause: say.Textf("The execution role %s cannot %s %s: it lacks %s.",
					say.Ref(role.ID), step.Handler, say.Ref(c.ID), say.List(shortfall.Denied, 3)),
				remedy: say.Textf("Allow it that in every target account first."),
			})
		}
	}
	return links
}
