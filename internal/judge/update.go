package judge

import (
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Policies are a stack's policies. Any may be nil.
type Policies struct {
	// Governing is the policy that judges the update.
	Governing *stackpolicy.Policy
	// Stored is the policy on the stack while the update runs, which an override does not remove.
	Stored *stackpolicy.Policy
	// Base and Head are the repository's policies on each side.
	Base, Head *stackpolicy.Policy
	// Overridden is set if Governing is an override policy.
	Overridden bool
	// File is the file of Governing, and BaseFile that of Base.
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
	Names   *access.Names

	// The rest are worked out once, if a rule needs them.

	BaseGrants, HeadGrants func() *access.Grants
	Grantees               func() []Grantee
	// Renames maps the ID of each store that seems to have been renamed to its new one.
	Renames func() map[string]*change.Change
	// RemovedTogether maps the ID of each removed resource to all the removed ones that references tie it to,
	// itself included.
	RemovedTogether func() map[string][]*resolve.Resource
	// Violations are the values that the change puts at odds with AWS's schemas.
	Violations func() []Violation
}

// NewUpdate makes the update of two sides that were resolved and compared with sets.
func NewUpdate(
	sets *value.Algebra,
	catalog *spec.Catalog,
	symbols *iam.Symbols,
	base, head *resolve.Stack,
	comparison *change.Comparison,
) *Update {
	u := &Update{
		Comparison: comparison,
		Sets:       sets,
		Base:       base,
		Head:       head,
		Catalog:    catalog,
		Symbols:    symbols,
		Names: &access.Names{
			Algebra:    sets,
			Catalog:    catalog,
			Symbols:    symbols,
			Comparison: comparison,
			Base:       base,
			Head:       head,
		},
	}
	u.BaseGrants = sync.OnceValue(func() *access.Grants { return u.Names.Index(base) })
	u.HeadGrants = sync.OnceValue(func() *access.Grants { return u.Names.Index(head) })
	u.Grantees = sync.OnceValue(u.findGrantees)
	u.Renames = sync.OnceValue(u.findRenames)
	u.RemovedTogether = sync.OnceValue(u.findRemovedTogether)
	u.Violations = sync.OnceValue(u.findViolations)
	return u
}

// PolicyChanged reports whether the two sides differ in their stack policy, or one has none.
func (u *Update) PolicyChanged() bool {
	if u.Policies.Base == nil || u.Policies.Head == nil {
		return true
	}
	return !template.Equal(u.Policies.Base.Document, u.Policies.Head.Document)
}
