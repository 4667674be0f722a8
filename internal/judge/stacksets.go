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
	defaultAdministration = "AWSCloudFormationStackSetAdministrationRole"
	defaultExecution      = "AWSCloudFormationStackSetExecutionRole"
)

// stackSetParts is the StackSets and roles of one stack, as plain data, at the base and at the head.
type stackSetParts struct {
	stack      string
	base, head World
}

// World is the StackSets and roles on one side, of one stack or of them all.
type World struct {
	Sets  []StackSet
	Roles []StackRole
}

// StackRole is a role, with the stack that defines it.
type StackRole struct {
	*access.Role
	Stack string
}

// StackSet is a self-managed StackSet. Its texts may hold symbols.
type StackSet struct {
	Stack, ID string
	// Administration is the ARN of that role, and Execution the name of that one.
	Administration, Execution string
	// Custom is set if it names its administration role.
	Custom            bool
	Accounts, Regions []string
	// Types are those of the resources that it deploys.
	Types []*spec.Type
}

// Chain gives the StackSets and roles of the whole repository on each side, with this stack's as it is being checked.
func (p *Pass) Chain() (base, head World) {
	own := p.parts()
	base, head = own.base, own.head
	for _, parts := range Survey(p, findParts) {
		if parts.stack != own.stack {
			base = World{slices.Concat(base.Sets, parts.base.Sets), slices.Concat(base.Roles, parts.base.Roles)}
			head = World{slices.Concat(head.Sets, parts.head.Sets), slices.Concat(head.Roles, parts.head.Roles)}
		}
	}
	return base.withDefaults(), head.withDefaults()
}

func findParts(others Others) []stackSetParts {
	var all []stackSetParts
	for u := range others.Updates(resolve.StackSet, "RoleName") {
		all = append(all, u.parts())
	}
	return all
}

func (u *Update) parts() stackSetParts {
	// Unlike a grant, a trust by ARN does not follow a role that is renamed, so each side has its own names.
	side := func(of *resolve.Stack) World {
		names := *u.Names
		names.Base, names.Head = of, of
		return u.worldOf(names.Index(of), of)
	}
	return stackSetParts{u.Name, side(u.Base), side(u.Head)}
}

func (u *Update) worldOf(grants *access.Grants, side *resolve.Stack) World {
	var w World
	for _, r := range side.Resources {
		switch {
		case r.Exists == outcome.Never:
		case r.Type == access.RoleType:
			role, _ := grants.Role(r) // what cannot be read is marked in it
			w.Roles = append(w.Roles, StackRole{role, u.Name})
		case r.Type == resolve.StackSet && r.Properties.Get("PermissionModel").Str() == "SELF_MANAGED":
			w.Sets = append(w.Sets, u.stackSetOf(grants, side, r))
		}
	}
	return w
}

func (u *Update) stackSetOf(grants *access.Grants, side *resolve.Stack, r *resolve.Resource) StackSet {
	given := grants.Text(r.Properties.Get("AdministrationRoleARN"))
	set := StackSet{
		Stack: u.Name, ID: r.ID, Custom: given != "",
		Administration: cmp.Or(given, "arn:aws:iam::"+grants.Text(r.Template.Parameters[resolve.AccountID])+":role/"+defaultAdministration),
		Execution:      cmp.Or(grants.Text(r.Properties.Get("ExecutionRoleName")), defaultExecution),
	}
	texts := func(values []*value.Value) []string {
		var list []string
		for _, v := range values {
			list = append(list, grants.Text(v))
		}
		return list
	}
	set.Accounts, set.Regions = texts(r.Reach.Accounts), texts(r.Reach.Regions)
	for _, child := range side.Resources {
		if t := u.Catalog.Lookup(child.Type); child.StackSet() == r && child.Exists != outcome.Never && !slices.Contains(set.Types, t) {
			set.Types = append(set.Types, t)
		}
	}
	return set
}

// AdministrationName is the name in the administration role's ARN.
func (set StackSet) AdministrationName() string {
	return set.Administration[strings.LastIndexByte(set.Administration, '/')+1:]
}

// Named lists the roles of a name. A name that holds an unknown means nothing outside its own stack.
func (w World) Named(name, stack string) []StackRole {
	return slices.DeleteFunc(slices.Clone(w.Roles), func(r StackRole) bool {
		return r.Name != name || r.Stack != stack && !iam.Known(name)
	})
}

// withDefaults adds a StackSet to stand for those outside the repository, which use the default roles.
func (w World) withDefaults() World {
	w.Sets = append(slices.Clone(w.Sets), StackSet{Administration: "arn:aws:iam::*:role/" + defaultAdministration, Execution: defaultExecution})
	return w
}

// mentions reports whether some text in v holds a word.
func mentions(v *value.Value, word string) bool {
	return v != nil && (strings.Contains(v.Str(), word) || slices.ContainsFunc(v.Items, func(item *value.Value) bool { return mentions(item, word) }))
}

// TouchesStackSets reports whether a StackSet changes, or a role that could serve one. Only then are other templates read.
func (u *Update) TouchesStackSets() bool {
	editsIAM := false
	for _, c := range u.Changes {
		if c.Type.Name == resolve.StackSet {
			return true
		}
		editsIAM = editsIAM || strings.HasPrefix(c.Type.Name, "AWS::IAM::") && c.Edit() != nil
	}
	return editsIAM && slices.ContainsFunc(slices.Concat(u.Head.Resources, u.Base.Resources), func(r *resolve.Resource) bool {
		if r.Type != access.RoleType || r.Properties.Get("RoleName") == nil {
			return r.Type == resolve.StackSet
		}
		principals := u.Sets.Project(r.Properties, "AssumeRolePolicyDocument", "Statement", "Principal")
		return u.Sets.Project(principals, "AWS") != nil || r.Properties.Get("RoleName").Str() == defaultAdministration || mentions(principals, "cloudformation.")
	})
}
