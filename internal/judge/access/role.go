package access

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Role is an IAM role as plain data, which stacks may share.
type Role struct {
	// ID, Name and ARN are empty for a role known only by its policies.
	ID, Name, ARN string
	Pos           template.Pos
	Trust, Grants []iam.Statement
	// Boundary is nil if it has none, or one that is not known.
	Boundary []iam.Statement
	// Partial is set if it has policies that could not be read, and TrustUnread if its trust policy is one.
	Partial, TrustUnread bool
}

// May decides a request that the role makes.
func (r *Role) May(e *iam.Engine, request iam.Request) iam.Decision {
	decision := e.Evaluate(r.Grants, request)
	if decision.Verdict == iam.ImplicitDeny && r.Partial {
		decision.Verdict = iam.Unknown
	}
	if r.Boundary != nil && !decision.Denied() {
		if bound := e.Evaluate(r.Boundary, request); bound.Verdict == iam.ImplicitDeny {
			return iam.Decision{Verdict: iam.ExplicitDeny, By: &r.Boundary[0]}
		} else if bound.Verdict != iam.Allow {
			return bound
		}
	}
	return decision
}

// Refuses reports whether a principal surely cannot assume the role.
func (r *Role) Refuses(e *iam.Engine, principal string) bool {
	return !r.TrustUnread && e.Evaluate(r.Trust, iam.Request{Action: "sts:AssumeRole", Principal: principal}).Denied()
}

// Role reads a role of the stack, as it is in the outcomes that have it. The error is its first unreadable policy.
func (g *Grants) Role(r *resolve.Resource) (*Role, error) {
	trust, trustFaults := g.Statements(Subject{r.ID, true}, r.Exists)
	grants, faults := g.Statements(Subject{ID: r.ID}, r.Exists)
	role := &Role{ID: r.ID, Name: g.Name(r), ARN: g.ARN(r), Pos: r.Node.Pos, Trust: trust, Partial: faults != nil, TrustUnread: trustFaults != nil}
	for _, s := range grants {
		if IsUnread(s) {
			role.Partial = true
		} else {
			role.Grants = append(role.Grants, s)
		}
	}
	if bounds := g.boundaries[r.ID]; len(bounds) == 1 && bounds[0].when == r.Exists {
		if read, err := bounds[0].read(outcome.Always); err == nil && !slices.ContainsFunc(read, IsUnread) {
			role.Boundary = read
		}
	}
	return role, cmp.Or(slices.SortedFunc(maps.Values(faults), func(a, b error) int { return strings.Compare(a.Error(), b.Error()) })...)
}

// IsUnread reports whether a statement stands for a managed policy that is not known.
func IsUnread(s iam.Statement) bool {
	return !s.Actions.Not && len(s.Actions.List) > 0 && strings.HasPrefix(s.Actions.List[0].Text, Attached)
}

// RoleFile is a file that describes a role.
type RoleFile struct {
	template.File
	// ID picks the role of a template that has several.
	ID string
	// Account is that of the stack that it deploys, or empty.
	Account string
	// Region is the stack's, if it is known.
	Region string
}

// ReadRole reads one role from policy documents, or from a template that defines it.
func ReadRole(files []RoleFile, catalog *spec.Catalog, symbols *iam.Symbols) (*Role, error) {
	all := &Role{Pos: template.Pos{File: files[0].Name, Line: 1}}
	for _, file := range files {
		data, err := file.Load()
		if err != nil {
			return nil, err
		}
		root, err := template.ParseLastWins(file.Name, data)
		if err == nil && root.Get("Resources") == nil {
			err = template.RefuseNewRepeats(nil, template.Repeats(root))
		}
		if err != nil {
			return nil, err
		}
		read := roleOfDocuments
		if root.Get("Resources") != nil {
			read = roleOfTemplate
		}
		role, err := read(&Names{Algebra: value.NewAlgebra(), Catalog: catalog, Symbols: symbols}, file, root)
		if err != nil {
			return nil, err
		}
		all.Grants, all.Boundary, all.Partial = append(all.Grants, role.Grants...), append(all.Boundary, role.Boundary...), all.Partial || role.Partial
	}
	return all, nil
}

func roleOfDocuments(n *Names, file RoleFile, root *template.Node) (*Role, error) {
	if len(root.Each()) == 0 {
		return nil, template.Errorf(template.Pos{File: file.Name, Line: 1}, "the file is empty; it must hold IAM policy documents, or a template that defines the role")
	}
	role := &Role{}
	for _, doc := range root.Each() {
		// What get-role-policy and get-policy-version print holds the document.
		doc = cmp.Or(doc.Get("PolicyDocument"), doc.Get("PolicyVersion", "Document"), doc)
		statements, err := n.reader().Document(value.Literal(doc), outcome.Always)
		if err != nil {
			return nil, err
		}
		for _, s := range doc.Get("Statement").Each() {
			if s.Get("Principal") != nil {
				return nil, template.Errorf(s.Pos, "a statement with a Principal belongs to a trust or resource policy; give the role's permissions")
			} else if s.Get("Resource") == nil && s.Get("NotResource") == nil {
				return nil, template.Errorf(s.Pos, "a statement needs a Resource or a NotResource")
			}
		}
		role.Grants = append(role.Grants, statements...)
	}
	return role, nil
}

func roleOfTemplate(n *Names, file RoleFile, root *template.Node) (*Role, error) {
	var err error
	if n.Base, n.Head, err = resolve.Resolve(n.Algebra, resolve.Input{Head: resolve.Side{File: file.File, Root: root}, Account: file.Account, Region: file.Region}); err != nil {
		return nil, err
	}
	n.Comparison = change.Compare(n.Algebra, n.Catalog, n.Base, n.Head, nil)
	grants := n.Index(n.Head)
	var found, trusted []*Role
	faults := map[*Role]error{}
	for _, r := range n.Head.Resources {
		if r.Type == RoleType && (file.ID == "" || file.ID == r.ID) {
			role, err := grants.Role(r)
			if found, faults[role] = append(found, role), err; !role.Refuses(&iam.Engine{Symbols: n.Symbols}, CloudFormation) {
				trusted = append(trusted, role)
			}
		}
	}
	if len(found) > 1 && len(trusted) == 1 {
		found = trusted
	}
	if len(found) != 1 {
		return nil, template.Errorf(root.Get("Resources").Pos, "%d roles of this template match; name one by ending the path with #LOGICAL_ID", len(found))
	}
	return found[0], faults[found[0]]
}

// CloudFormation is the principal of the service.
const CloudFormation = "cloudformation.amazonaws.com"
