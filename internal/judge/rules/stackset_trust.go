package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// StackSetTrust is the rule stackset-trust.
var StackSetTrust = &judge.Rule{
	Name:     "stackset-trust",
	Severity: judge.Error,
	Summary:  "The chain of roles of a self-managed StackSet is broken",
	Reason: "CloudFormation assumes the administration role, which assumes the execution role in each target account, which deploys the resources. " +
		"Only roles defined in the repository are judged.",
	Remedies: []string{"Mend the link that the message names."},
	Rank:     2,
	Run:      stackSetTrust,
}

// optInRegions are disabled by default, and so have a service principal of their own.
var optInRegions = strings.Fields(`af-south-1 ap-east-1 ap-east-2 ap-south-2 ap-southeast-3 ap-southeast-4 ap-southeast-5 ap-southeast-6
	ap-southeast-7 ca-west-1 eu-central-2 eu-south-1 eu-south-2 il-central-1 me-central-1 me-south-1 mx-central-1`)

// brokenLink is a fault in a StackSet's chain of roles.
type brokenLink struct {
	set judge.StackSet
	// role is the one to mend, and other the one at the link's other end, if any.
	role, other judge.StackRole
	// what tells it from the set's other faults.
	what, cause, advice string
}

func (l brokenLink) key() string {
	return strings.Join([]string{l.set.Stack, l.set.ID, l.role.Stack, l.role.ID, l.what}, "\x00")
}

func stackSetTrust(p *judge.Pass) {
	if !p.TouchesStackSets() {
		return
	}
	base, head := p.Chain()
	known := map[string]bool{}
	for _, link := range brokenLinks(p, base) {
		known[link.key()] = true
	}
	reportLinks(p, slices.DeleteFunc(slices.Concat(brokenLinks(p, head), severedLinks(p, base, head), deniedChanges(p, head)), func(l brokenLink) bool { return known[l.key()] }))
}

func brokenLinks(p *judge.Pass, w judge.World) []brokenLink {
	var links []brokenLink
	for _, set := range w.Sets {
		admins := w.Named(set.AdministrationName(), set.Stack)
		for _, admin := range admins {
			links = append(links, administrationLinks(p, set, admin)...)
		}
		for _, role := range w.Named(set.Execution, set.Stack) {
			links = append(links, executionLinks(p, set, role, admins)...)
		}
	}
	return links
}

func administrationLinks(p *judge.Pass, set judge.StackSet, admin judge.StackRole) []brokenLink {
	var links []brokenLink
	principals := []string{access.CloudFormation}
	for _, region := range set.Regions {
		if slices.Contains(optInRegions, region) {
			principals = append(principals, "cloudformation."+region+".amazonaws.com")
		}
	}
	for i, principal := range principals {
		if admin.Refuses(p.Engine, principal) {
			cause := "The administration role " + admin.ID + " does not trust " + principal
			if i > 0 {
				cause += ", which a region that is disabled by default needs"
			}
			links = append(links, brokenLink{set: set, role: admin, what: principal, cause: cause, advice: "Add that principal to its trust policy."})
		}
	}
	accounts := set.Accounts
	if len(accounts) == 0 && set.ID != "" {
		accounts = []string{"*"}
	}
	for _, account := range accounts {
		arn := "arn:aws:iam::" + account + ":role/" + set.Execution
		if admin.May(p.Engine, iam.Request{Action: "sts:AssumeRole", Resource: arn}).Denied() {
			links = append(links, brokenLink{set: set, role: admin, what: arn,
				cause: "The administration role " + admin.ID + " may not assume " + p.Symbols.Show(arn), advice: "Allow it sts:AssumeRole on that role."})
		}
	}
	return links
}

func executionLinks(p *judge.Pass, set judge.StackSet, role judge.StackRole, admins []judge.StackRole) []brokenLink {
	var links []brokenLink
	link := brokenLink{set: set, role: role}
	if len(admins) > 0 {
		link.other = admins[0]
	}
	add := func(what, cause, advice string) {
		link.what, link.cause, link.advice = what, "The execution role "+role.ID+" "+cause, advice
		links = append(links, link)
	}
	administration := set.Administration
	if set.ID == "" { // a StackSet elsewhere may use any administration role
		administration = "arn:aws:iam::*:role/*"
	}
	if role.Refuses(p.Engine, administration) {
		add("trust", "does not trust "+p.Symbols.Show(set.Administration)+" or its account", "Add the administration role, or its account, to the trust policy.")
	}
	// The last stands for all the rest, which only a wildcard allows.
	if slices.ContainsFunc([]string{"CreateStack", "UpdateStack", "DeleteStack", "DescribeStacks", "AnyOtherAction"}, func(action string) bool {
		return role.May(p.Engine, iam.Request{Action: "cloudformation:" + action}).Denied()
	}) {
		add("cloudformation", "lacks cloudformation:*, which every StackSet needs", "Allow it cloudformation:* on every resource.")
	}
	for _, t := range set.Types {
		if s := role.Check(p.Engine, p.Catalog, access.Operation{Type: t, Handler: spec.Create}); s.Blocked {
			add("create "+t.Name, "cannot create an "+t.Name+": it lacks "+say.List(s.Denied, 3), "Allow it the actions of the resources that the StackSet deploys.")
		}
	}
	return links
}

// severedLinks finds roles that go, or are made anew, while a StackSet or a trust by ARN still needs the old one.
func severedLinks(p *judge.Pass, base, head judge.World) []brokenLink {
	var links []brokenLink
	for _, set := range head.Sets {
		for _, name := range []string{set.AdministrationName(), set.Execution} {
			if old := base.Named(name, set.Stack); set.ID != "" && len(old) > 0 && len(head.Named(name, set.Stack)) == 0 && isDestroyed(p, old[0]) {
				links = append(links, brokenLink{set: set, role: old[0], what: "gone",
					cause: "The role " + p.Symbols.Show(name) + " is deleted or renamed while it is in use", advice: "Keep it until the StackSet is deployed with another."})
			}
		}
	}
	for _, set := range base.Sets {
		for _, admin := range slices.DeleteFunc(base.Named(set.AdministrationName(), set.Stack), func(r judge.StackRole) bool { return !isDestroyed(p, r) }) {
			for _, role := range head.Named(set.Execution, set.Stack) {
				if trustsByName(role, admin.Name) && !isMoved(p, role) {
					links = append(links, brokenLink{set: set, role: admin, what: "by ARN " + role.ID,
						cause:  "The execution role " + role.ID + " trusts " + admin.ID + " by its ARN, and that trust ends with the role, even if a new one takes its name",
						advice: "Keep the role, or deploy the execution role's trust policy again in every target account once the new one exists."})
				}
			}
		}
	}
	return links
}

func changeOf(p *judge.Pass, stack, id string) *change.Change {
	if stack != p.Name || id == "" {
		return nil
	}
	return p.Of(id)
}

func isDestroyed(p *judge.Pass, role judge.StackRole) bool {
	c := changeOf(p, role.Stack, role.ID)
	return c != nil && c.Effects[0].Certain && c.Effects[0].Fate == change.Destroyed
}

// isMoved reports whether this update also rewrites a role's trust, as it does when that refers to a replaced role.
func isMoved(p *judge.Pass, role judge.StackRole) bool {
	c := changeOf(p, role.Stack, role.ID)
	return c != nil && slices.ContainsFunc(c.Effects, func(e change.Effect) bool { return slices.Contains(e.Cause.Path, "AssumeRolePolicyDocument") })
}

func trustsByName(role judge.StackRole, name string) bool {
	return slices.ContainsFunc(role.Trust, func(s iam.Statement) bool {
		return !s.Deny && slices.ContainsFunc(s.Principals.List, func(p iam.Pattern) bool { return strings.HasSuffix(p.Text, "/"+name) })
	})
}

// deniedChanges checks what this update asks of the deploy role and of the execution roles.
func deniedChanges(p *judge.Pass, head judge.World) []brokenLink {
	var links []brokenLink
	for _, set := range head.Sets {
		if changeOf(p, set.Stack, set.ID) == nil {
			continue
		}
		if set.Custom && p.Role != nil && p.Role.May(p.Engine, iam.Request{Action: "iam:PassRole", Resource: set.Administration}).Denied() {
			links = append(links, brokenLink{set: set, role: judge.StackRole{Role: p.Role}, what: "pass",
				cause: "The deploy role may not pass the administration role " + p.Symbols.Show(set.Administration), advice: "Allow it iam:PassRole and iam:GetRole on that role."})
		}
		for _, c := range p.Changes {
			if owner := c.Resource().StackSet(); owner == nil || owner.ID != set.ID {
				continue
			}
			for _, step := range p.Operations(c) {
				for _, role := range head.Named(set.Execution, set.Stack) {
					if s := role.Check(p.Engine, p.Catalog, step.Operation); s.Blocked && step.Handler != spec.Create && step.Effect.Certain {
						links = append(links, brokenLink{set: set, role: role, what: string(step.Handler) + " " + c.ID,
							cause:  fmt.Sprintf("The execution role %s cannot %s %s: it lacks %s", role.ID, step.Handler, c.ID, say.List(s.Denied, 3)),
							advice: "Allow it that in every target account first."})
					}
				}
			}
		}
	}
	return links
}

// reportLinks gives one finding to each resource of this stack whose change breaks a link.
func reportLinks(p *judge.Pass, links []brokenLink) {
	var order []*change.Change
	byCulprit := map[*change.Change][]brokenLink{}
	for _, link := range links {
		if culprit := culpritOf(p, link); culprit != nil {
			if byCulprit[culprit] == nil {
				order = append(order, culprit)
			}
			byCulprit[culprit] = append(byCulprit[culprit], link)
		}
	}
	for _, c := range order {
		consequence := say.Subject(c.Resource()) + " breaks the roles that StackSets deploy through"
		var causes, advice []string
		for _, link := range byCulprit[c] {
			if link.set.ID != "" && causes == nil {
				consequence = "The StackSet " + link.set.ID + " will be unable to deploy"
			}
			if !slices.Contains(causes, link.cause+".") && len(causes) < 5 {
				causes = append(causes, link.cause+".")
				if !slices.Contains(advice, link.advice) {
					advice = append(advice, link.advice)
				}
			}
		}
		p.Report(judge.Finding{ID: c.ID, Pos: c.Effects[0].Cause.Pos, Lines: slices.Concat([]string{consequence}, causes, advice)})
	}
}

func culpritOf(p *judge.Pass, link brokenLink) *change.Change {
	if c := changeOf(p, link.role.Stack, link.role.ID); c != nil {
		return c
	}
	if c := changeOf(p, link.set.Stack, link.set.ID); c != nil {
		return c
	}
	if link.other.Role != nil && changeOf(p, link.other.Stack, link.other.ID) != nil {
		return p.Of(link.other.ID)
	}
	if link.role.Stack == p.Name { // a policy attached to the role
		for _, grants := range []*access.Grants{p.HeadGrants(), p.BaseGrants()} {
			if c := p.Editor(grants.Sources[access.Subject{ID: link.role.ID}]); c != nil {
				return c
			}
		}
	}
	return nil
}
