package checker

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// optInRegions are disabled by default, and so have a service principal of their own.
var optInRegions = strings.Fields(`af-south-1 ap-east-1 ap-east-2 ap-south-2 ap-southeast-3 ap-southeast-4 ap-southeast-5 ap-southeast-6
	ap-southeast-7 ca-west-1 eu-central-2 eu-south-1 eu-south-2 il-central-1 me-central-1 me-south-1 mx-central-1`)

// brokenLink is a fault in a StackSet's chain of roles.
type brokenLink struct {
	set stackSet
	// role is the one to mend, and other the one at the link's other end, if any.
	role, other stackRole
	// what tells it from the set's other faults.
	what, cause, advice string
}

func (l brokenLink) key() string {
	return strings.Join([]string{l.set.stack, l.set.id, l.role.stack, l.role.ID, l.what}, "\x00")
}

// stackSetRoles applies stackset-trust and stackset-confused-deputy.
func (a *audit) stackSetRoles() error {
	if !a.touchesStackSets() {
		return nil
	}
	fleet, err := a.fleet()
	if err != nil {
		return err
	}
	own := a.partsOf(a.result.Name, a.update)
	base, head := own.base, own.head
	for _, parts := range fleet {
		if parts.stack != own.stack {
			base = world{slices.Concat(base.sets, parts.base.sets), slices.Concat(base.roles, parts.base.roles)}
			head = world{slices.Concat(head.sets, parts.head.sets), slices.Concat(head.roles, parts.head.roles)}
		}
	}
	base, head = base.withDefaults(), head.withDefaults()
	known := map[string]bool{}
	for _, link := range a.brokenLinks(base) {
		known[link.key()] = true
	}
	a.reportLinks(slices.DeleteFunc(slices.Concat(a.brokenLinks(head), a.severedLinks(base, head), a.deniedChanges(head)), func(l brokenLink) bool { return known[l.key()] }))
	a.confusedDeputy(base, head)
	return nil
}

// touchesStackSets reports whether a StackSet changes, or a role that could serve one. Only then are other templates read.
func (a *audit) touchesStackSets() bool {
	editsIAM := false
	for _, c := range a.Changes {
		if c.Type.Name == resolve.StackSet {
			return true
		}
		editsIAM = editsIAM || strings.HasPrefix(c.Type.Name, "AWS::IAM::") && c.Edit() != nil
	}
	return editsIAM && slices.ContainsFunc(slices.Concat(a.head.Resources, a.base.Resources), func(r *resolve.Resource) bool {
		if r.Type != access.RoleType || r.Properties.Get("RoleName") == nil {
			return r.Type == resolve.StackSet
		}
		principals := a.al.Project(r.Properties, "AssumeRolePolicyDocument", "Statement", "Principal")
		return a.al.Project(principals, "AWS") != nil || r.Properties.Get("RoleName").Str() == defaultAdministration || mentions(principals, "cloudformation.")
	})
}

func (a *audit) brokenLinks(w world) []brokenLink {
	var links []brokenLink
	for _, set := range w.sets {
		admins := w.named(set.administrationName(), set.stack)
		for _, admin := range admins {
			links = append(links, a.administrationLinks(set, admin)...)
		}
		for _, role := range w.named(set.execution, set.stack) {
			links = append(links, a.executionLinks(set, role, admins)...)
		}
	}
	return links
}

func (a *audit) administrationLinks(set stackSet, admin stackRole) []brokenLink {
	var links []brokenLink
	principals := []string{access.CloudFormation}
	for _, region := range set.regions {
		if slices.Contains(optInRegions, region) {
			principals = append(principals, "cloudformation."+region+".amazonaws.com")
		}
	}
	for i, principal := range principals {
		if admin.Refuses(&a.engine, principal) {
			cause := "The administration role " + admin.ID + " does not trust " + principal
			if i > 0 {
				cause += ", which a region that is disabled by default needs"
			}
			links = append(links, brokenLink{set: set, role: admin, what: principal, cause: cause, advice: "Add that principal to its trust policy."})
		}
	}
	accounts := set.accounts
	if len(accounts) == 0 && set.id != "" {
		accounts = []string{"*"}
	}
	for _, account := range accounts {
		arn := "arn:aws:iam::" + account + ":role/" + set.execution
		if admin.May(&a.engine, iam.Request{Action: "sts:AssumeRole", Resource: arn}).Denied() {
			links = append(links, brokenLink{set: set, role: admin, what: arn,
				cause: "The administration role " + admin.ID + " may not assume " + a.symbols.Show(arn), advice: "Allow it sts:AssumeRole on that role."})
		}
	}
	return links
}

func (a *audit) executionLinks(set stackSet, role stackRole, admins []stackRole) []brokenLink {
	var links []brokenLink
	link := brokenLink{set: set, role: role}
	if len(admins) > 0 {
		link.other = admins[0]
	}
	add := func(what, cause, advice string) {
		link.what, link.cause, link.advice = what, "The execution role "+role.ID+" "+cause, advice
		links = append(links, link)
	}
	administration := set.administration
	if set.id == "" { // a StackSet elsewhere may use any administration role
		administration = "arn:aws:iam::*:role/*"
	}
	if role.Refuses(&a.engine, administration) {
		add("trust", "does not trust "+a.symbols.Show(set.administration)+" or its account", "Add the administration role, or its account, to the trust policy.")
	}
	// The last stands for all the rest, which only a wildcard allows.
	if slices.ContainsFunc([]string{"CreateStack", "UpdateStack", "DeleteStack", "DescribeStacks", "AnyOtherAction"}, func(action string) bool {
		return role.May(&a.engine, iam.Request{Action: "cloudformation:" + action}).Denied()
	}) {
		add("cloudformation", "lacks cloudformation:*, which every StackSet needs", "Allow it cloudformation:* on every resource.")
	}
	for _, t := range set.types {
		if s := role.Check(&a.engine, a.catalog, access.Operation{Type: t, Handler: spec.Create}); s.Blocked {
			add("create "+t.Name, "cannot create an "+t.Name+": it lacks "+list(s.Denied, 3), "Allow it the actions of the resources that the StackSet deploys.")
		}
	}
	return links
}

// severedLinks finds roles that go, or are made anew, while a StackSet or a trust by ARN still needs the old one.
func (a *audit) severedLinks(base, head world) []brokenLink {
	var links []brokenLink
	for _, set := range head.sets {
		for _, name := range []string{set.administrationName(), set.execution} {
			if old := base.named(name, set.stack); set.id != "" && len(old) > 0 && len(head.named(name, set.stack)) == 0 && a.isDestroyed(old[0]) {
				links = append(links, brokenLink{set: set, role: old[0], what: "gone",
					cause: "The role " + a.symbols.Show(name) + " is deleted or renamed while it is in use", advice: "Keep it until the StackSet is deployed with another."})
			}
		}
	}
	for _, set := range base.sets {
		for _, admin := range slices.DeleteFunc(base.named(set.administrationName(), set.stack), func(r stackRole) bool { return !a.isDestroyed(r) }) {
			for _, role := range head.named(set.execution, set.stack) {
				if trustsByName(role, admin.Name) && !a.isMoved(role) {
					links = append(links, brokenLink{set: set, role: admin, what: "by ARN " + role.ID,
						cause:  "The execution role " + role.ID + " trusts " + admin.ID + " by its ARN, and that trust ends with the role, even if a new one takes its name",
						advice: "Keep the role, or deploy the execution role's trust policy again in every target account once the new one exists."})
				}
			}
		}
	}
	return links
}

func (a *audit) changeOf(stack, id string) *change.Change {
	if stack != a.result.Name || id == "" {
		return nil
	}
	return a.Of(id)
}

func (a *audit) isDestroyed(role stackRole) bool {
	c := a.changeOf(role.stack, role.ID)
	return c != nil && c.Effects[0].Certain && c.Effects[0].Fate == change.Destroyed
}

// isMoved reports whether this update also rewrites a role's trust, as it does when that refers to a replaced role.
func (a *audit) isMoved(role stackRole) bool {
	c := a.changeOf(role.stack, role.ID)
	return c != nil && slices.ContainsFunc(c.Effects, func(e change.Effect) bool { return slices.Contains(e.Cause.Path, "AssumeRolePolicyDocument") })
}

func trustsByName(role stackRole, name string) bool {
	return slices.ContainsFunc(role.Trust, func(s iam.Statement) bool {
		return !s.Deny && slices.ContainsFunc(s.Principals.List, func(p iam.Pattern) bool { return strings.HasSuffix(p.Text, "/"+name) })
	})
}

// deniedChanges checks what this update asks of the deploy role and of the execution roles.
func (a *audit) deniedChanges(head world) []brokenLink {
	var links []brokenLink
	for _, set := range head.sets {
		if a.changeOf(set.stack, set.id) == nil {
			continue
		}
		if set.custom && a.role != nil && a.role.May(&a.engine, iam.Request{Action: "iam:PassRole", Resource: set.administration}).Denied() {
			links = append(links, brokenLink{set: set, role: stackRole{Role: a.role}, what: "pass",
				cause: "The deploy role may not pass the administration role " + a.symbols.Show(set.administration), advice: "Allow it iam:PassRole and iam:GetRole on that role."})
		}
		for _, c := range a.Changes {
			if owner := c.Resource().StackSet(); owner == nil || owner.ID != set.id {
				continue
			}
			for _, step := range a.operations(c) {
				for _, role := range head.named(set.execution, set.stack) {
					if s := role.Check(&a.engine, a.catalog, step.Operation); s.Blocked && step.Handler != spec.Create && step.effect.Certain {
						links = append(links, brokenLink{set: set, role: role, what: string(step.Handler) + " " + c.ID,
							cause:  fmt.Sprintf("The execution role %s cannot %s %s: it lacks %s", role.ID, step.Handler, c.ID, list(s.Denied, 3)),
							advice: "Allow it that in every target account first."})
					}
				}
			}
		}
	}
	return links
}

// reportLinks gives one finding to each resource of this stack whose change breaks a link.
func (a *audit) reportLinks(links []brokenLink) {
	var order []*change.Change
	byCulprit := map[*change.Change][]brokenLink{}
	for _, link := range links {
		if culprit := a.culprit(link); culprit != nil {
			if byCulprit[culprit] == nil {
				order = append(order, culprit)
			}
			byCulprit[culprit] = append(byCulprit[culprit], link)
		}
	}
	for _, c := range order {
		consequence := subject(c.Resource()) + " breaks the roles that StackSets deploy through"
		var causes, advice []string
		for _, link := range byCulprit[c] {
			if link.set.id != "" && causes == nil {
				consequence = "The StackSet " + link.set.id + " will be unable to deploy"
			}
			if !slices.Contains(causes, link.cause+".") && len(causes) < 5 {
				causes = append(causes, link.cause+".")
				if !slices.Contains(advice, link.advice) {
					advice = append(advice, link.advice)
				}
			}
		}
		a.report(draft{rule: rules.StackSetTrust, id: c.ID, pos: c.Effects[0].Cause.Pos, lines: slices.Concat([]string{consequence}, causes, advice)})
	}
}

func (a *audit) culprit(link brokenLink) *change.Change {
	if c := a.changeOf(link.role.stack, link.role.ID); c != nil {
		return c
	}
	if c := a.changeOf(link.set.stack, link.set.id); c != nil {
		return c
	}
	if link.other.Role != nil && a.changeOf(link.other.stack, link.other.ID) != nil {
		return a.Of(link.other.ID)
	}
	if link.role.stack == a.result.Name { // a policy attached to the role
		for _, grants := range []*access.Grants{a.headGrants(), a.baseGrants()} {
			if c := a.editor(grants.Sources[access.Subject{ID: link.role.ID}]); c != nil {
				return c
			}
		}
	}
	return nil
}
