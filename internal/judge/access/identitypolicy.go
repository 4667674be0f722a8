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

// addIdentityPolicies notes what a resource lets principals do, whether it is the principal or names others.
func (g *Grants) addIdentityPolicies(r *resolve.Resource) {
	switch r.Type {
	case RoleType, userType, groupType:
		g.addPrincipal(r)
	case ManagedPolicyType:
		// It is a subject of its own, because it may also be attached outside the stack.
		g.add(asPrincipal(r.ID), g.documentSource(r, r.Exists, "PolicyDocument"))
		g.addToNamedPrincipals(r)
	case "AWS::IAM::Policy", "AWS::IAM::RolePolicy", "AWS::IAM::UserPolicy", "AWS::IAM::GroupPolicy":
		g.addToNamedPrincipals(r)
	case "AWS::IAM::UserToGroupAddition":
		g.addGroupMembers(r)
	case ControlPolicyType:
		g.addControlPolicy(r)
	case permissionSetType:
		g.addPermissionSet(r)
	case assignmentType:
		g.addAssignment(r)
	}
}

// addPrincipal notes the policies, the groups and the boundary of a role, a user or a group.
func (g *Grants) addPrincipal(r *resolve.Resource) {
	self := asPrincipal(r.ID)
	g.add(self, g.documentSource(r, r.Exists, "Policies", "*", "PolicyDocument"))
	g.addManagedPolicies(r, "ManagedPolicyArns")
	for _, group := range g.valuesAt(r, "Groups") {
		g.addMembership(self, g.subjectID(groupType, group.Value), r, group.When)
	}
	g.addBoundaries(r, "PermissionsBoundary")
}

// addToNamedPrincipals gives a policy's document to each principal that it names, in Roles, RoleName and the like.
func (g *Grants) addToNamedPrincipals(policy *resolve.Resource) {
	for _, kind := range []string{"Role", "User", "Group"} {
		for _, name := range slices.Concat(g.valuesAt(policy, kind+"s"), g.valuesAt(policy, kind+"Name")) {
			principal := asPrincipal(g.subjectID("AWS::IAM::"+kind, name.Value))
			g.add(principal, g.documentSource(policy, name.When, "PolicyDocument"))
		}
	}
}

func (g *Grants) addGroupMembers(r *resolve.Resource) {
	for _, name := range g.valuesAt(r, "Users") {
		user := asPrincipal(g.subjectID(userType, name.Value))
		group := g.subjectID(groupType, r.Properties.Get("GroupName"))
		g.addMembership(user, group, r, name.When)
	}
}

// addControlPolicy notes an organization's policy for each account or unit that it targets.
func (g *Grants) addControlPolicy(r *resolve.Resource) {
	kind := r.Properties.Get("Type").Str()
	if kind != "SERVICE_CONTROL_POLICY" && kind != "RESOURCE_CONTROL_POLICY" {
		return
	}
	for _, target := range g.valuesAt(r, "TargetIds") {
		g.add(asPrincipal(g.subjectID("", target.Value)), g.documentSource(r, target.When, "Content"))
	}
	// With no targets it is a subject of its own, because it may be attached outside the stack.
	if r.Properties.Get("TargetIds") == nil {
		g.add(asPrincipal(r.ID), g.documentSource(r, r.Exists, "Content"))
	}
}

func (g *Grants) addPermissionSet(r *resolve.Resource) {
	g.addManagedPolicies(r, "CustomerManagedPolicyReferences", "Name")
	g.addBoundaries(r, "PermissionsBoundary", "ManagedPolicyArn")
	g.addBoundaries(r, "PermissionsBoundary", "CustomerManagedPolicyReference", "Name")
	g.add(asPrincipal(r.ID), g.documentSource(r, r.Exists, "InlinePolicy"))
	g.addManagedPolicies(r, "ManagedPolicies")
}

// addAssignment notes that a user or a group of Identity Center has a permission set in one account.
func (g *Grants) addAssignment(r *resolve.Resource) {
	who := g.subjectID("", r.Properties.Get("PrincipalId"))
	account := g.subjectID("", r.Properties.Get("TargetId"))
	permissionSet := g.subjectID(permissionSetType, r.Properties.Get("PermissionSetArn"))
	g.addMembership(asPrincipal(who+" in "+account), permissionSet, r, r.Exists)
}

// addManagedPolicies gives a principal the managed policies that are named at a path in its properties.
func (g *Grants) addManagedPolicies(principal *resolve.Resource, path ...string) {
	for _, arn := range g.valuesAt(principal, path...) {
		g.add(asPrincipal(principal.ID), g.managedPolicySource(principal, arn))
	}
}

// addBoundaries notes the permissions boundary that is named at a path in a principal's properties.
// It stands among the statements as a made-up Deny, so that to remove the boundary is to remove a Deny.
func (g *Grants) addBoundaries(r *resolve.Resource, path ...string) {
	principal := asPrincipal(r.ID)
	for _, arn := range g.valuesAt(r, path...) {
		source := g.managedPolicySource(r, arn)
		g.boundaries[r.ID] = append(g.boundaries[r.ID], source)
		if source.Policy != nil {
			g.Bounded[source.Policy.ID] = append(g.Bounded[source.Policy.ID], principal)
		}
		standIn := allowAction(BoundaryPrefix+g.Text(arn.Value), arn.Value.Pos, arn.When)
		standIn.Deny = true
		g.add(principal, impliedSource(r, standIn))
	}
}

// managedPolicySource is the source for the managed policy that a value names, in the stack or outside it.
func (g *Grants) managedPolicySource(holder *resolve.Resource, arn value.Case) Source {
	ref := g.Comparison.Expand(g.side, arn.Value) // The value may be the output of a nested stack.
	policy := g.side.Resource(ref.Text)
	if ref.Kind() == value.Ref && policy != nil && policy.Type == ManagedPolicyType {
		source := g.documentSource(policy, arn.When, "PolicyDocument")
		source.Holder = holder
		source.Policy = policy
		return source
	}
	text := g.Text(arn.Value)
	read := func(when outcome.Set) ([]iam.Statement, error) {
		return g.outsidePolicy(text, arn.Value.Pos, when), nil
	}
	return Source{Holder: holder, when: arn.When, read: read}
}

// outsidePolicy gives the statements of a managed policy that the stack does not define, as if written at pos.
// Only AWS's are known. Any other stands as one made-up action.
func (g *Grants) outsidePolicy(arn string, pos template.Pos, when outcome.Set) []iam.Statement {
	_, name, isFromAWS := strings.Cut(arn, ":iam::aws:policy/")
	if _, wasRead := g.awsPolicies[name]; isFromAWS && !wasRead {
		g.awsPolicies[name], _ = g.reader().Managed(name, pos)
	}
	if g.awsPolicies[name] == nil {
		return []iam.Statement{allowAction(AttachedPrefix+cmp.Or(name, arn), pos, when)}
	}
	statements := slices.Clone(g.awsPolicies[name])
	for i := range statements {
		statements[i].When = when
		statements[i].Pos = pos
	}
	return statements
}

// addMembership gives a member all that a group or a permission set is allowed. link is the resource that says so.
// A group that the stack does not define stands as one made-up action.
func (g *Grants) addMembership(member Subject, groupID string, link *resolve.Resource, when outcome.Set) {
	read := func(when outcome.Set) ([]iam.Statement, error) {
		// IAM does not nest groups, so such a link is not followed.
		isNested := member.ID == groupID || link.Type == groupType
		if isNested || !g.definesGroup(groupID) {
			return []iam.Statement{allowAction(MemberPrefix+groupID, link.Node.Pos, when)}, nil
		}
		return g.allowsOfGroup(groupID, link.Node.Pos, when), nil
	}
	g.add(member, Source{Holder: link, isInherited: true, when: when, read: read})
}

// definesGroup reports whether the stack has a group or a permission set of that logical ID.
func (g *Grants) definesGroup(id string) bool {
	r := g.side.Resource(id)
	return r != nil && (r.Type == groupType || r.Type == permissionSetType)
}

// allowsOfGroup gives the Allow statements of a group or a permission set, as if written at pos.
func (g *Grants) allowsOfGroup(id string, pos template.Pos, when outcome.Set) []iam.Statement {
	var allows []iam.Statement
	for _, source := range g.Sources[asPrincipal(id)] {
		if source.isInherited {
			continue
		}
		// A fault is reported once, for the group, and not again for each member.
		statements, _ := source.read(g.Algebra.And(source.when, when))
		for _, s := range statements {
			if !s.Deny {
				s.Pos = pos
				allows = append(allows, s)
			}
		}
	}
	return allows
}
