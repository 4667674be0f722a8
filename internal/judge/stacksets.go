package checker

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
	base, head world
}

// world is the StackSets and roles on one side, of one stack or of them all.
type world struct {
	sets  []stackSet
	roles []stackRole
}

type stackRole struct {
	*access.Role
	stack string
}

// stackSet is a self-managed StackSet. Its texts may hold symbols.
type stackSet struct {
	stack, id string
	// administration is the ARN of that role, and execution the name of that one.
	administration, execution string
	custom                    bool
	accounts, regions         []string
	// types are those of the resources that it deploys.
	types []*spec.Type
}

func (s *session) findFleet() ([]stackSetParts, error) {
	var fleet []stackSetParts
	seen := map[string]bool{}
	for _, text := range []string{resolve.StackSet, "RoleName"} {
		stacks, err := s.Others(text)
		if err != nil {
			return nil, err
		}
		for _, stack := range stacks {
			if seen[stack.name()] {
				continue
			}
			seen[stack.name()] = true
			if u, ok, err := s.peek(stack); err != nil {
				return nil, err
			} else if ok {
				fleet = append(fleet, s.partsOf(stack.name(), u))
			}
		}
	}
	return fleet, nil
}

func (s *session) partsOf(stack string, u update) stackSetParts {
	// Unlike a grant, a trust by ARN does not follow a role that is renamed, so each side has its own names.
	side := func(of *resolve.Stack) world {
		names := *u.names
		names.Base, names.Head = of, of
		return s.worldOf(stack, names.Index(of), of)
	}
	return stackSetParts{stack, side(u.base), side(u.head)}
}

func (s *session) worldOf(stack string, grants *access.Grants, side *resolve.Stack) world {
	var w world
	for _, r := range side.Resources {
		switch {
		case r.Exists == outcome.Never:
		case r.Type == access.RoleType:
			role, _ := grants.Role(r) // what cannot be read is marked in it
			w.roles = append(w.roles, stackRole{role, stack})
		case r.Type == resolve.StackSet && r.Properties.Get("PermissionModel").Str() == "SELF_MANAGED":
			w.sets = append(w.sets, s.stackSetOf(stack, grants, side, r))
		}
	}
	return w
}

func (s *session) stackSetOf(stack string, grants *access.Grants, side *resolve.Stack, r *resolve.Resource) stackSet {
	given := grants.Text(r.Properties.Get("AdministrationRoleARN"))
	set := stackSet{
		stack: stack, id: r.ID, custom: given != "",
		administration: cmp.Or(given, "arn:aws:iam::"+grants.Text(r.Template.Parameters[resolve.AccountID])+":role/"+defaultAdministration),
		execution:      cmp.Or(grants.Text(r.Properties.Get("ExecutionRoleName")), defaultExecution),
	}
	texts := func(values []*value.Value) []string {
		var list []string
		for _, v := range values {
			list = append(list, grants.Text(v))
		}
		return list
	}
	set.accounts, set.regions = texts(r.Reach.Accounts), texts(r.Reach.Regions)
	for _, child := range side.Resources {
		if t := s.catalog.Lookup(child.Type); child.StackSet() == r && child.Exists != outcome.Never && !slices.Contains(set.types, t) {
			set.types = append(set.types, t)
		}
	}
	return set
}

func (set stackSet) administrationName() string {
	return set.administration[strings.LastIndexByte(set.administration, '/')+1:]
}

// named lists the roles of a name. A name that holds an unknown means nothing outside its own stack.
func (w world) named(name, stack string) []stackRole {
	return slices.DeleteFunc(slices.Clone(w.roles), func(r stackRole) bool {
		return r.Name != name || r.stack != stack && !iam.Known(name)
	})
}

// withDefaults adds a StackSet to stand for those outside the repository, which use the default roles.
func (w world) withDefaults() world {
	w.sets = append(slices.Clone(w.sets), stackSet{administration: "arn:aws:iam::*:role/" + defaultAdministration, execution: defaultExecution})
	return w
}

// mentions reports whether some text in v holds a word.
func mentions(v *value.Value, word string) bool {
	return v != nil && (strings.Contains(v.Str(), word) || slices.ContainsFunc(v.Items, func(item *value.Value) bool { return mentions(item, word) }))
}
