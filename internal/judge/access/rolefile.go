package access

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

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

// ReadRole reads one role from several files. Each has policy documents, or is a template that defines the role.
func ReadRole(files []RoleFile, catalog *spec.Catalog, symbols *iam.Symbols) (*Role, error) {
	merged := &Role{Pos: template.Pos{File: files[0].Name, Line: 1}}
	for _, file := range files {
		role, err := readRoleFile(file, catalog, symbols)
		if err != nil {
			return nil, err
		}
		merged.Grants = append(merged.Grants, role.Grants...)
		merged.Boundary = append(merged.Boundary, role.Boundary...)
		merged.GrantsUnread = merged.GrantsUnread || role.GrantsUnread
	}
	return merged, nil
}

func readRoleFile(file RoleFile, catalog *spec.Catalog, symbols *iam.Symbols) (*Role, error) {
	data, err := file.Load()
	if err != nil {
		return nil, err
	}
	root, err := template.ParseLastWins(file.Name, data)
	if err != nil {
		return nil, err
	}
	names := &Names{Algebra: value.NewAlgebra(), Catalog: catalog, Symbols: symbols}
	if root.Get("Resources") != nil {
		return roleOfTemplate(names, file, root)
	}
	// A template may repeat a key, but a policy document may not.
	if err := template.RefuseNewRepeats(nil, template.Repeats(root)); err != nil {
		return nil, err
	}
	return roleOfDocuments(names, file, root)
}

// roleOfDocuments reads a file that has one policy document, or a list of them.
func roleOfDocuments(n *Names, file RoleFile, root *template.Node) (*Role, error) {
	if len(root.Each()) == 0 {
		const problem = "the file is empty; it must hold IAM policy documents, or a template that defines the role"
		return nil, template.Errorf(template.Pos{File: file.Name, Line: 1}, problem)
	}
	role := &Role{}
	for _, item := range root.Each() {
		// The output of "aws iam get-role-policy" and of "get-policy-version" has the document inside it.
		document := cmp.Or(item.Get("PolicyDocument"), item.Get("PolicyVersion", "Document"), item)
		statements, err := n.reader().Document(value.Literal(document), outcome.Always)
		if err != nil {
			return nil, err
		}
		if err := checkIdentityPolicy(document); err != nil {
			return nil, err
		}
		role.Grants = append(role.Grants, statements...)
	}
	return role, nil
}

// checkIdentityPolicy refuses a document that does not say what a principal may do, such as a trust policy.
func checkIdentityPolicy(document *template.Node) error {
	for _, s := range document.Get("Statement").Each() {
		if s.Get("Principal") != nil {
			return template.Errorf(s.Pos,
				"a statement with a Principal belongs to a trust or resource policy; give the role's permissions")
		}
		if s.Get("Resource") == nil && s.Get("NotResource") == nil {
			return template.Errorf(s.Pos, "a statement needs a Resource or a NotResource")
		}
	}
	return nil
}

// templateRole is a role of a template, with the error from reading its policies, if any.
type templateRole struct {
	role *Role
	err  error
}

// roleOfTemplate reads the role that file.ID names, or else the template's
// only role, or else the only one that CloudFormation may assume.
func roleOfTemplate(n *Names, file RoleFile, root *template.Node) (*Role, error) {
	input := resolve.Input{Head: resolve.Side{File: file.File, Root: root}, Account: file.Account, Region: file.Region}
	var err error
	n.Base, n.Head, err = resolve.Resolve(n.Algebra, input)
	if err != nil {
		return nil, err
	}
	n.Comparison = change.Compare(n.Algebra, n.Catalog, n.Base, n.Head, nil)
	grants := n.Index(n.Head)
	var matching, assumable []templateRole
	for _, r := range n.Head.Resources {
		isWanted := file.ID == "" || file.ID == r.ID
		if r.Type != RoleType || !isWanted {
			continue
		}
		role, err := grants.Role(r)
		matching = append(matching, templateRole{role, err})
		if !role.Refuses(&iam.Engine{Symbols: n.Symbols}, CloudFormation) {
			assumable = append(assumable, templateRole{role, err})
		}
	}
	switch {
	case len(matching) == 1:
		return matching[0].role, matching[0].err
	case len(assumable) == 1:
		return assumable[0].role, assumable[0].err
	}
	const problem = "%d roles of this template match; name one by ending the path with #LOGICAL_ID"
	return nil, template.Errorf(root.Get("Resources").Pos, problem, len(matching))
}
