package access

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// The IAM resource types that other packages tell apart.
const (
	RoleType      = "AWS::IAM::Role"
	ManagedPolicy = "AWS::IAM::ManagedPolicy"
	ControlPolicy = "AWS::Organizations::Policy"
	permissionSet = "AWS::SSO::PermissionSet"
)

// Statements that stand for what is not written in the template have these made-up actions.
const (
	// Attached starts the action for a managed policy that is defined elsewhere.
	Attached = "attached:"
	// Kubernetes starts the action for one of EKS's access policies.
	Kubernetes = "kubernetes:"
	// Member starts the action for having a group or a permission set that is defined elsewhere.
	Member = "member:"
	// Boundary starts the action that a permissions boundary denies.
	Boundary = "boundary:"
)

// Subject is what a set of statements is about.
type Subject struct {
	// ID is its logical ID or, if it is not in the stack, its name.
	ID string
	// Guarded is set if the statements say who may use it, and not what it may do.
	Guarded bool
}

// Source is one place that a subject's statements come from.
type Source struct {
	// Holder is the resource that makes the grant.
	Holder *resolve.Resource
	// Policy is the managed policy of the stack that Holder attaches, if it does.
	Policy *resolve.Resource
	// inherited is set if the statements are another subject's too.
	inherited bool
	when      outcome.Set
	read      func(when outcome.Set) ([]iam.Statement, error)
}

// writer is the resource in which the statements are written.
func (s Source) writer() *resolve.Resource { return cmp.Or(s.Policy, s.Holder) }

// Grants indexes the policies of one side. Documents are read only when asked for.
type Grants struct {
	*Names
	side     *resolve.Stack
	Subjects []Subject
	Sources  map[Subject][]Source
	// Bounded lists, for each managed policy, the principals whose boundary it is.
	Bounded map[string][]Subject

	boundaries map[string][]Source
	managed    map[string][]iam.Statement
	byName     map[string]string
}

// Holds reports whether a resource type can grant anything.
func Holds(resourceType string) bool {
	_, guards := resourcePolicies[resourceType]
	return guards || strings.HasPrefix(resourceType, "AWS::IAM::") ||
		slices.Contains([]string{permissionSet, "AWS::SSO::Assignment", ControlPolicy, lambdaPermission, layerPermission, accessEntry}, resourceType)
}

// Index finds the policies of one side.
func (n *Names) Index(side *resolve.Stack) *Grants {
	g := &Grants{
		Names: n, side: side, Sources: map[Subject][]Source{},
		Bounded: map[string][]Subject{}, boundaries: map[string][]Source{}, managed: map[string][]iam.Statement{},
	}
	for _, r := range side.Resources {
		if Holds(r.Type) && r.Exists != outcome.Never {
			g.addIdentity(r)
			g.addResourcePolicy(r)
		}
	}
	return g
}

// Attachments lists, for each managed policy, the principals that the side attaches it to.
func (g *Grants) Attachments() map[string][]string {
	attached := map[string][]string{}
	for _, subject := range g.Subjects {
		listed := map[string]bool{subject.ID: true} // a policy is also a source of its own
		for _, source := range g.Sources[subject] {
			if r := source.writer(); r.Type == ManagedPolicy && !listed[r.ID] {
				attached[r.ID], listed[r.ID] = append(attached[r.ID], subject.ID), true
			}
		}
	}
	return attached
}

// Statements reads all that is granted to a subject, taking the outcomes assumed
// as given. It returns a fault for each source that it cannot read.
func (g *Grants) Statements(subject Subject, assumed outcome.Set) (statements []iam.Statement, faults map[*resolve.Resource]error) {
	for _, source := range g.Sources[subject] {
		writer := source.writer()
		given := assumed
		if set := writer.StackSet(); set != nil { // a new region does not make a policy say more
			given = g.Algebra.And(given, set.Reach.Set)
		}
		read, err := source.read(g.Algebra.Or(source.when, g.Algebra.Not(given)))
		if err != nil {
			if faults == nil {
				faults = map[*resolve.Resource]error{}
			}
			faults[writer] = err
		}
		for _, s := range read {
			s.Holder = writer.ID
			statements = append(statements, s)
		}
	}
	return statements, faults
}

func (g *Grants) add(subject Subject, source Source) {
	if g.Sources[subject] == nil {
		g.Subjects = append(g.Subjects, subject)
	}
	g.Sources[subject] = append(g.Sources[subject], source)
}

func (g *Grants) document(holder *resolve.Resource, when outcome.Set, path ...string) Source {
	return Source{Holder: holder, when: when, read: func(when outcome.Set) ([]iam.Statement, error) {
		return g.reader().Document(g.Algebra.Project(holder.Properties, path...), when)
	}}
}

func fixed(holder *resolve.Resource, when outcome.Set, s iam.Statement) Source {
	for _, element := range []*iam.Patterns{&s.Resources, &s.Principals} {
		if element.List == nil {
			*element = iam.Only(s.Pos, "*")
		}
	}
	return Source{Holder: holder, when: when, read: func(when outcome.Set) ([]iam.Statement, error) {
		s.When = when
		return []iam.Statement{s}, nil
	}}
}

func (g *Grants) each(r *resolve.Resource, path ...string) []value.Case {
	return g.Algebra.Elements(g.Algebra.Project(r.Properties, path...), r.Exists)
}

// target gives the logical ID of the resource that a value names, or else the name.
func (g *Grants) target(resourceType string, v *value.Value) string {
	if v.Kind() == value.Ref {
		return v.Text
	}
	if g.byName == nil {
		g.byName = map[string]string{}
		for _, r := range g.side.Resources {
			g.byName[r.Type+g.Name(r)], g.byName[r.Type+g.ARN(r)] = r.ID, r.ID
		}
	}
	name := g.Text(v)
	if id, ok := g.byName[resourceType+name]; ok && name != "" {
		return id
	}
	return g.Symbols.Show(name)
}
