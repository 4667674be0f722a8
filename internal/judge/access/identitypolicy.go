package access

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file finds what principals may do.

func (g *Grants) addIdentity(r *resolve.Resource) {
	self := Subject{ID: r.ID}
	switch kind := strings.TrimPrefix(r.Type, "AWS::IAM::"); kind {
	case "Role", "User", "Group":
		g.add(self, g.document(r, r.Exists, "Policies", "*", "PolicyDocument"))
		g.attach(r, "ManagedPolicyArns")
		for _, group := range g.each(r, "Groups") {
			g.inherit(self, r, group.When, g.target("AWS::IAM::Group", group.Value))
		}
		g.bound(r, g.each(r, "PermissionsBoundary"))
	case ControlPolicy:
		if kind := r.Properties.Get("Type").Str(); kind == "SERVICE_CONTROL_POLICY" || kind == "RESOURCE_CONTROL_POLICY" {
			for _, to := range g.each(r, "TargetIds") {
				g.add(Subject{ID: g.target("", to.Value)}, g.document(r, to.When, "Content"))
			}
			if r.Properties.Get("TargetIds") == nil { // it may be attached outside the stack
				g.add(self, g.document(r, r.Exists, "Content"))
			}
		}
	case "AWS::SSO::Assignment":
		who := g.target("", r.Properties.Get("PrincipalId")) + " in " + g.target("", r.Properties.Get("TargetId"))
		g.inherit(Subject{ID: who}, r, r.Exists, g.target(permissionSet, r.Properties.Get("PermissionSetArn")))
	case permissionSet:
		g.attach(r, "CustomerManagedPolicyReferences", "Name")
		g.bound(r, slices.Concat(g.each(r, "PermissionsBoundary", "ManagedPolicyArn"), g.each(r, "PermissionsBoundary", "CustomerManagedPolicyReference", "Name")))
		g.add(self, g.document(r, r.Exists, "InlinePolicy"))
		g.attach(r, "ManagedPolicies")
	case "UserToGroupAddition":
		for _, user := range g.each(r, "Users") {
			g.inherit(Subject{ID: g.target("AWS::IAM::User", user.Value)}, r, user.When, g.target("AWS::IAM::Group", r.Properties.Get("GroupName")))
		}
	case "ManagedPolicy", "Policy", "RolePolicy", "UserPolicy", "GroupPolicy":
		if kind == "ManagedPolicy" { // it may be attached outside the stack too
			g.add(self, g.document(r, r.Exists, "PolicyDocument"))
		}
		for _, principal := range []string{"Role", "User", "Group"} {
			for _, to := range slices.Concat(g.each(r, principal+"s"), g.each(r, principal+"Name")) {
				g.add(Subject{ID: g.target("AWS::IAM::"+principal, to.Value)}, g.document(r, to.When, "PolicyDocument"))
			}
		}
	}
}

func (g *Grants) attach(r *resolve.Resource, path ...string) {
	for _, arn := range g.each(r, path...) {
		g.add(Subject{ID: r.ID}, g.policy(r, arn))
	}
}

// policy gives the source for the managed policy that a value names.
func (g *Grants) policy(r *resolve.Resource, arn value.Case) Source {
	ref := g.Comparison.Expand(g.side, arn.Value) // it may be a nested stack's output
	if policy := g.side.Resource(ref.Text); ref.Kind() == value.Ref && policy != nil && policy.Type == ManagedPolicy {
		source := g.document(policy, arn.When, "PolicyDocument")
		source.Holder, source.Policy = r, policy
		return source
	}
	return g.external(r, arn.When, arn.Value.Pos, g.Text(arn.Value))
}

// bound notes a permissions boundary. It stands as a Deny, so that its going shows.
func (g *Grants) bound(r *resolve.Resource, boundaries []value.Case) {
	for _, boundary := range boundaries {
		pos, source := boundary.Value.Pos, g.policy(r, boundary)
		g.add(Subject{ID: r.ID}, fixed(r, boundary.When, iam.Statement{Deny: true, Pos: pos, Actions: iam.Only(pos, Boundary+g.Text(boundary.Value))}))
		if g.boundaries[r.ID] = append(g.boundaries[r.ID], source); source.Policy != nil {
			g.Bounded[source.Policy.ID] = append(g.Bounded[source.Policy.ID], Subject{ID: r.ID})
		}
	}
}

// inherit gives a subject all that another has, through the resource that links them.
func (g *Grants) inherit(subject Subject, link *resolve.Resource, when outcome.Set, from string) {
	g.add(subject, Source{Holder: link, when: when, read: func(when outcome.Set) ([]iam.Statement, error) {
		if r := g.side.Resource(from); r == nil || r.Type != "AWS::IAM::Group" && r.Type != permissionSet || subject.ID == from || link.Type == "AWS::IAM::Group" {
			return fixed(link, when, iam.Statement{Pos: link.Node.Pos, Actions: iam.Only(link.Node.Pos, Member+from)}).read(when)
		}
		var statements []iam.Statement
		for _, source := range g.Sources[Subject{ID: from}] {
			if source.inherited {
				continue
			}
			read, _ := source.read(g.Algebra.And(source.when, when)) // its faults are its own to report
			for _, s := range slices.DeleteFunc(read, func(s iam.Statement) bool { return s.Deny }) {
				s.Pos = link.Node.Pos
				statements = append(statements, s)
			}
		}
		return statements, nil
	}, inherited: true})
}

// external gives the source for a managed policy that the stack does not define. One that is not AWS's stands as a made-up action.
func (g *Grants) external(holder *resolve.Resource, when outcome.Set, pos template.Pos, arn string) Source {
	return Source{Holder: holder, when: when, read: func(when outcome.Set) ([]iam.Statement, error) {
		_, name, byAWS := strings.Cut(arn, ":iam::aws:policy/")
		if _, read := g.managed[name]; byAWS && !read {
			g.managed[name], _ = g.reader().Managed(name, pos)
		}
		if g.managed[name] == nil {
			return fixed(holder, when, iam.Statement{Pos: pos, Actions: iam.Only(pos, Attached+cmp.Or(name, arn))}).read(when)
		}
		statements := slices.Clone(g.managed[name])
		for i := range statements {
			statements[i].When, statements[i].Pos = when, pos
		}
		return statements, nil
	}}
}
