package judge

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// The roles that a self-managed StackSet uses when it names none.
const (
	defaultAdministrationRole = "AWSCloudFormationStackSetAdministrationRole"
	defaultExecutionRole      = "AWSCloudFormationStackSetExecutionRole"
)

// RoleChains is the self-managed StackSets on one side, with the roles that they may deploy through. CloudFormation
// assumes a StackSet's administration role, which assumes its execution role in each target account.
type RoleChains struct {
	StackSets []StackSet
	Roles     []StackRole
}

// StackRole is a role, with the stack that defines it.
type StackRole struct {
	*access.Role
	Stack string
}

// StackSet is a self-managed StackSet. Its texts may contain symbols.
type StackSet struct {
	Stack, ID                            string
	AdministrationARN, ExecutionRoleName string
	// NamesAdministrationRole is set if it does not take the default one.
	NamesAdministrationRole bool
	Accounts, Regions       []string
	// Types are those of the resources that it deploys.
	Types []*spec.Type
}

// standInStackSet stands for the StackSets outside the repository, which are taken to use the default roles.
var standInStackSet = StackSet{
	AdministrationARN: "arn:aws:iam::*:role/" + defaultAdministrationRole,
	ExecutionRoleName: defaultExecutionRole,
}

// IsStandIn reports whether it stands for the StackSets outside the repository, and is not one of a template.
func (set StackSet) IsStandIn() bool { return set.ID == "" }

// AdministrationRoleName is the name in the administration role's ARN.
func (set StackSet) AdministrationRoleName() string {
	return set.AdministrationARN[strings.LastIndexByte(set.AdministrationARN, '/')+1:]
}

// AdministrationRoles lists the roles that have the name of a StackSet's administration role.
func (c RoleChains) AdministrationRoles(set StackSet) []StackRole {
	return c.RolesNamed(set.AdministrationRoleName(), set.Stack)
}

// ExecutionRoles lists the roles that have the name of a StackSet's execution role.
func (c RoleChains) ExecutionRoles(set StackSet) []StackRole {
	return c.RolesNamed(set.ExecutionRoleName, set.Stack)
}

// RolesNamed lists the roles that a stack may mean by a name. A name with an unknown in it means nothing elsewhere.
func (c RoleChains) RolesNamed(name, stack string) []StackRole {
	var roles []StackRole
	for _, role := range c.Roles {
		if role.Name == name && (role.Stack == stack || iam.Known(name)) {
			roles = append(roles, role)
		}
	}
	return roles
}

func (c *RoleChains) add(other RoleChains) {
	c.StackSets = append(c.StackSets, other.StackSets...)
	c.Roles = append(c.Roles, other.Roles...)
}

// chainsOfStack is the StackSets and roles of one stack, as plain data.
type chainsOfStack struct {
	stack      string
	base, head RoleChains
}

// RoleChains gives the StackSets and roles of the whole repository, with this stack's as it is being checked.
func (p *Pass) RoleChains() (base, head RoleChains) {
	own := p.ownChains()
	base.add(own.base)
	head.add(own.head)
	for _, other := range Gather(p, findChains) {
		if other.stack != own.stack {
			base.add(other.base)
			head.add(other.head)
		}
	}
	base.StackSets = append(base.StackSets, standInStackSet)
	head.StackSets = append(head.StackSets, standInStackSet)
	return base, head
}

// findChains reads each stack that may have a StackSet or a named role.
func findChains(others Others) []chainsOfStack {
	var all []chainsOfStack
	for u := range others.Updates(resolve.StackSet, "RoleName") {
		all = append(all, u.ownChains())
	}
	return all
}

func (u *Update) ownChains() chainsOfStack {
	return chainsOfStack{stack: u.Name, base: u.chainsOf(u.Base), head: u.chainsOf(u.Head)}
}

func (u *Update) chainsOf(side *resolve.Stack) RoleChains {
	// Unlike a grant, a trust by ARN does not follow a role that is renamed. So each side has its own names.
	names := *u.Names
	names.Base = side
	names.Head = side
	grants := names.Index(side)

	var chains RoleChains
	for _, r := range side.Resources {
		if r.Exists == outcome.Never {
			continue
		}
		if r.Type == access.RoleType {
			role, _ := grants.Role(r) // The role itself says what could not be read.
			chains.Roles = append(chains.Roles, StackRole{Role: role, Stack: u.Name})
		}
		if r.Type == resolve.StackSet && r.Properties.Get("PermissionModel").Str() == "SELF_MANAGED" {
			chains.StackSets = append(chains.StackSets, u.readStackSet(&names, side, r))
		}
	}
	return chains
}

func (u *Update) readStackSet(names *access.Names, side *resolve.Stack, r *resolve.Resource) StackSet {
	givenARN := names.Text(r.Properties.Get("AdministrationRoleARN"))
	defaultARN := "arn:aws:iam::" + names.Account(r) + ":role/" + defaultAdministrationRole
	set := StackSet{
		Stack:                   u.Name,
		ID:                      r.ID,
		AdministrationARN:       cmp.Or(givenARN, defaultARN),
		ExecutionRoleName:       cmp.Or(names.Text(r.Properties.Get("ExecutionRoleName")), defaultExecutionRole),
		NamesAdministrationRole: givenARN != "",
	}
	for _, account := range r.Reach.Accounts {
		set.Accounts = append(set.Accounts, names.Text(account))
	}
	for _, region := range r.Reach.Regions {
		set.Regions = append(set.Regions, names.Text(region))
	}
	for _, child := range side.Resources {
		if child.StackSet() != r || child.Exists == outcome.Never {
			continue
		}
		if t := u.Catalog.Lookup(child.Type); !slices.Contains(set.Types, t) {
			set.Types = append(set.Types, t)
		}
	}
	return set
}

// TouchesStackSets reports whether the update changes a StackSet, or edits IAM in a stack that has a StackSet or a role
// that could serve one. Only then is it worth reading the other templates.
func (u *Update) TouchesStackSets() bool {
	editsIAM := false
	for _, c := range u.Changes {
		if c.Type.Name == resolve.StackSet {
			return true
		}
		if strings.HasPrefix(c.Type.Name, "AWS::IAM::") && c.OwnCause() != nil {
			editsIAM = true
		}
	}
	if !editsIAM {
		return false
	}
	return slices.ContainsFunc(slices.Concat(u.Head.Resources, u.Base.Resources), func(r *resolve.Resource) bool {
		return r.Type == resolve.StackSet || u.mayServeStackSet(r)
	})
}

// mayServeStackSet reports whether a resource is a named role that could be an administration or an execution role.
func (u *Update) mayServeStackSet(r *resolve.Resource) bool {
	if r.Type != access.RoleType || r.Properties.Get("RoleName") == nil {
		return false
	}
	principals := u.Sets.Project(r.Properties, "AssumeRolePolicyDocument", "Statement", "Principal")
	trustsAccountOrRole := u.Sets.Project(principals, "AWS") != nil
	hasDefaultName := r.Properties.Get("RoleName").Str() == defaultAdministrationRole
	return trustsAccountOrRole || hasDefaultName || mentionsCloudFormation(principals)
}

// mentionsCloudFormation reports whether some text within a value has CloudFormation's service principal in it.
func mentionsCloudFormation(v *value.Value) bool {
	if v == nil {
		return false
	}
	return strings.Contains(v.Str(), "cloudformation.") || slices.ContainsFunc(v.Items, mentionsCloudFormation)
}
