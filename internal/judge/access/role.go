package access

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// CloudFormation is the principal of the service.
const CloudFormation = "cloudformation.amazonaws.com"

// Role is an IAM role as plain data, which stacks may share.
type Role struct {
	// ID, Name and ARN are empty for a role known only by its policies.
	ID, Name, ARN string
	Pos           template.Pos
	Trust, Grants []iam.Statement
	// Boundary is nil if it has none, or one that is not known.
	Boundary []iam.Statement
	// GrantsUnread is set if some of its policies could not be read, and TrustUnread if its trust policy could not.
	GrantsUnread, TrustUnread bool
}

// May decides a request that the role makes. Both its grants and its boundary must allow it.
// If the boundary merely lacks an Allow, that counts as an explicit deny by the boundary's first statement.
func (r *Role) May(e *iam.Engine, request iam.Request) iam.Decision {
	byGrants := e.Evaluate(r.Grants, request)
	if byGrants.Verdict == iam.ImplicitDeny && r.GrantsUnread {
		byGrants.Verdict = iam.Unknown
	}
	if r.Boundary == nil || byGrants.Denied() {
		return byGrants
	}
	byBoundary := e.Evaluate(r.Boundary, request)
	switch byBoundary.Verdict {
	case iam.Allow:
		return byGrants
	case iam.ImplicitDeny:
		return iam.Decision{Verdict: iam.ExplicitDeny, By: &r.Boundary[0]}
	default:
		return byBoundary
	}
}

// Refuses reports whether a principal surely cannot assume the role.
func (r *Role) Refuses(e *iam.Engine, principal string) bool {
	if r.TrustUnread {
		return false
	}
	return e.Evaluate(r.Trust, iam.Request{Action: "sts:AssumeRole", Principal: principal}).Denied()
}

// Role reads a role of the stack, as it is in the outcomes that have it.
// If one of its policies cannot be read, it gives that error as well as the role.
func (g *Grants) Role(r *resolve.Resource) (*Role, error) {
	trust, trustFaults := g.Statements(asResource(r.ID), r.Exists)
	grants, grantFaults := g.Statements(asPrincipal(r.ID), r.Exists)
	role := &Role{
		ID:           r.ID,
		Name:         g.Name(r),
		ARN:          g.ARN(r),
		Pos:          r.Node.Pos,
		Trust:        trust,
		Boundary:     g.knownBoundary(r),
		GrantsUnread: grantFaults != nil || slices.ContainsFunc(grants, IsUnread),
		TrustUnread:  trustFaults != nil,
	}
	role.Grants = slices.DeleteFunc(grants, IsUnread)
	return role, grantFaults.first()
}

// knownBoundary reads a role's permissions boundary. It gives nil unless the role always has the same, readable one.
func (g *Grants) knownBoundary(role *resolve.Resource) []iam.Statement {
	boundaries := g.boundaries[role.ID]
	if len(boundaries) != 1 || boundaries[0].when != role.Exists {
		return nil
	}
	statements, err := boundaries[0].read(outcome.Always)
	if err != nil || slices.ContainsFunc(statements, IsUnread) {
		return nil
	}
	return statements
}

// first gives the error whose text sorts first, so that every run picks the same one. It gives nil if there is none.
func (f Faults) first() error {
	var first error
	for _, err := range f {
		if first == nil || err.Error() < first.Error() {
			first = err
		}
	}
	return first
}
