package rules

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// This file finds the links that are broken on one side, whatever the update does.

// optInRegions are disabled by default, and so have a service principal of their own.
var optInRegions = []string{
	"af-south-1", "ap-east-1", "ap-east-2", "ap-south-2",
	"ap-southeast-3", "ap-southeast-4", "ap-southeast-5", "ap-southeast-6", "ap-southeast-7",
	"ca-west-1", "eu-central-2", "eu-south-1", "eu-south-2",
	"il-central-1", "me-central-1", "me-south-1", "mx-central-1",
}

// brokenLinks follows each StackSet's chain, from CloudFormation to the resources that it deploys.
func brokenLinks(p *judge.Pass, chains judge.RoleChains) []brokenLink {
	var links []brokenLink
	for _, set := range chains.StackSets {
		admins := chains.AdministrationRoles(set)
		for _, admin := range admins {
			links = append(links, untrustedServices(p, set, admin)...)
			links = append(links, unassumableRoles(p, set, admin)...)
		}
		for _, role := range chains.ExecutionRoles(set) {
			for _, link := range executionLinks(p, set, role) {
				if len(admins) > 0 {
					link.other = admins[0]
				}
				links = append(links, link)
			}
		}
	}
	return links
}

// untrustedServices finds the principals of CloudFormation that need to assume the administration role, and cannot.
func untrustedServices(p *judge.Pass, set judge.StackSet, admin judge.StackRole) []brokenLink {
	principals := []string{access.CloudFormation}
	for _, region := range set.Regions {
		if slices.Contains(optInRegions, region) {
			principals = append(principals, "cloudformation."+region+".amazonaws.com")
		}
	}
	var links []brokenLink
	for _, principal := range principals {
		if !admin.Refuses(p.Engine, principal) {
			continue
		}
		var why say.Text
		if principal != access.CloudFormation {
			why = say.Textf(", which a region that is disabled by default needs")
		}
		links = append(links, brokenLink{
			set:     set,
			role:    admin,
			problem: principal,
			cause:   say.Textf("The administration role %s does not trust %s%s.", say.Ref(admin.ID), principal, why),
			remedy:  say.Textf("Add that principal to its trust policy."),
		})
	}
	return links
}

// unassumableRoles finds the target accounts in which the administration role may not assume the execution role.
func unassumableRoles(p *judge.Pass, set judge.StackSet, admin judge.StackRole) []brokenLink {
	accounts := set.Accounts
	if len(accounts) == 0 && !set.IsStandIn() {
		accounts = []string{"*"} // They are not known, so ask whether the role can be assumed in any.
	}
	var links []brokenLink
	for _, account := range accounts {
		arn := "arn:aws:iam::" + account + ":role/" + set.ExecutionRoleName
		if !admin.May(p.Engine, iam.Request{Action: "sts:AssumeRole", Resource: arn}).Denied() {
			continue
		}
		shownARN := say.Code(p.Symbols.Show(arn))
		links = append(links, brokenLink{
			set:     set,
			role:    admin,
			problem: arn,
			cause:   say.Textf("The administration role %s may not assume %s.", say.Ref(admin.ID), shownARN),
			remedy:  say.Textf("Allow it sts:AssumeRole on that role."),
		})
	}
	return links
}

// executionLinks checks that an execution role trusts the administration role, and can create what the StackSet has.
func executionLinks(p *judge.Pass, set judge.StackSet, role judge.StackRole) []brokenLink {
	var links []brokenLink
	add := func(problem string, predicate, remedy say.Text) {
		cause := say.Textf("The execution role %s %s.", say.Ref(role.ID), predicate)
		links = append(links, brokenLink{set: set, role: role, problem: problem, cause: cause, remedy: remedy})
	}
	admin := set.AdministrationARN
	if set.IsStandIn() {
		admin = "arn:aws:iam::*:role/*" // A StackSet elsewhere may use any administration role.
	}
	if role.Refuses(p.Engine, admin) {
		add("trust",
			say.Textf("does not trust %s or its account", say.Code(p.Symbols.Show(set.AdministrationARN))),
			say.Textf("Add the administration role, or its account, to the trust policy."))
	}
	if lacksCloudFormationActions(p, role) {
		add("cloudformation",
			say.Textf("lacks cloudformation:*, which every StackSet needs"),
			say.Textf("Allow it cloudformation:* on every resource."))
	}
	for _, t := range set.Types {
		shortfall := role.Check(p.Engine, p.Catalog, access.Operation{Type: t, Handler: spec.Create})
		if shortfall.Blocked {
			add("create "+t.Name,
				say.Textf("cannot create an %s: it lacks %s", t.Name, say.List(shortfall.Denied, 3)),
				say.Textf("Allow it the actions of the resources that the StackSet deploys."))
		}
	}
	return links
}

// lacksCloudFormationActions reports whether a role surely does not have all of cloudformation:*.
func lacksCloudFormationActions(p *judge.Pass, role judge.StackRole) bool {
	// The last action is made up. It stands for all the rest, since only a wildcard allows it.
	for _, action := range []string{"CreateStack", "UpdateStack", "DeleteStack", "DescribeStacks", "AnyOtherAction"} {
		if role.May(p.Engine, iam.Request{Action: "cloudformation:" + action}).Denied() {
			return true
		}
	}
	return false
}
