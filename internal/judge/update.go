package judge

import (
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Place is what tells one stack from another.
type Place struct {
	// Name and Template are as the report has them.
	Name, Template string
	// Region and Account are unknown if empty.
	Region, Account string
	// Deployed is the stack's name in AWS, if a deploy tool gives it.
	Deployed string
	// Home is the path of the file that declares it, then its part of that file.
	Home string
	// IsDeclared is set if the configuration or a deploy tool declares it.
	IsDeclared bool
	// Removed is set if the change deletes the stack.
	Removed bool
}

// Policies are a stack's policies. Any may be nil.
type Policies struct {
	// Governing judges the update. Stored is the one on the stack while it runs, which an override does not remove.
	Governing, Stored *stackpolicy.Policy
	Base, Head        *stackpolicy.Policy
	// Overridden is set if Governing is an override policy.
	Overridden bool
	// File holds Governing, and BaseFile holds Base.
	File, BaseFile string
}

// Update is a stack with both sides resolved and compared. Rules only read it. It is not safe for concurrent use.
type Update struct {
	Place
	*change.Comparison
	// Sets combines the outcomes and values of this update.
	Sets       *value.Algebra
	Base, Head *resolve.Stack
	Catalog    *spec.Catalog
	Policies   Policies
	// Move is set if the two sides may not be the same stack.
	Move Move
	// Importers, if not nil, asks AWS which stacks import an export.
	Importers func(export string) ([]string, error)
	// Role deploys the stack, if it is known.
	Role    *access.Role
	Symbols *iam.Symbols
	Engine  *iam.Engine
	Names   *access.Names

	// The rest are worked out once, if a rule needs them.

	BaseGrants, HeadGrants func() *access.Grants
	Grantees               func() []Grantee
	// Renames maps the ID of each store that seems to have been renamed to its new one.
	Renames func() map[string]*change.Change
}

// NewUpdate compares two sides that were resolved with sets, or that told gives if it is not nil.
func NewUpdate(sets *value.Algebra, catalog *spec.Catalog, symbols *iam.Symbols, base, head *resolve.Stack, told *resolve.Told) *Update {
	u := &Update{
		Comparison: change.Compare(sets, catalog, base, head, told),
		Sets:       sets, Base: base, Head: head, Catalog: catalog, Symbols: symbols, Engine: &iam.Engine{Symbols: symbols},
	}
	u.Names = &access.Names{Algebra: sets, Catalog: catalog, Symbols: symbols, Comparison: u.Comparison, Base: base, Head: head}
	u.BaseGrants = sync.OnceValue(func() *access.Grants { return u.Names.Index(base) })
	u.HeadGrants = sync.OnceValue(func() *access.Grants { return u.Names.Index(head) })
	u.Grantees, u.Renames = sync.OnceValue(u.findGrantees), sync.OnceValue(u.findRenames)
	return u
}

// Protected gives the outcomes in which a resource has deletion protection.
func (u *Update) Protected(r *resolve.Resource) outcome.Set {
	set := outcome.Never
	if protection := u.Catalog.Lookup(r.Type).Protection; protection != nil {
		for _, flag := range u.Sets.Elements(u.Sets.Project(r.Properties, protection.Path...), outcome.Always) {
			if protection.ItemKey != "" {
				flag = value.Case{When: u.Sets.And(flag.When, u.Sets.OneOf(flag.Value.Get("Key"), protection.ItemKey)), Value: flag.Value.Get("Value")}
			}
			set = u.Sets.Or(set, u.Sets.And(flag.When, u.Sets.OneOf(flag.Value, spec.Protecting...)))
		}
	}
	return set
}

// PolicyChanged reports whether the two sides differ in their stack policy, or one has none.
func (u *Update) PolicyChanged() bool {
	return u.Policies.Base == nil || u.Policies.Head == nil || !template.Equal(u.Policies.Base.Document, u.Policies.Head.Document)
}
