package access

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Subject is what a set of statements is about. A role is two subjects: what it may do, and who may assume it.
type Subject struct {
	// ID is its logical ID or, if it is not in the stack, its name.
	ID string
	// IsResource is set if the statements say who may use it, as a resource policy or a trust policy does.
	// Otherwise it is a principal, and they say what it may do.
	IsResource bool
}

func asPrincipal(id string) Subject { return Subject{ID: id} }

func asResource(id string) Subject { return Subject{ID: id, IsResource: true} }

// Source is one place that a subject's statements come from.
type Source struct {
	// Holder is the resource that makes the grant.
	Holder *resolve.Resource
	// Policy is the managed policy of the stack that Holder attaches, if it does.
	Policy *resolve.Resource
	// isInherited is set if the statements are those of a group or a permission set.
	isInherited bool
	// when is the outcomes in which the grant is made.
	when outcome.Set
	// read gives the statements, as they are in the outcomes given.
	read func(when outcome.Set) ([]iam.Statement, error)
}

// writtenIn is the resource in which the statements are written.
func (s Source) writtenIn() *resolve.Resource { return cmp.Or(s.Policy, s.Holder) }

// Grants indexes the policies of one side. Documents are read only when asked for.
type Grants struct {
	*Names
	side *resolve.Stack
	// Subjects lists the keys of Sources, in the template's order.
	Subjects []Subject
	Sources  map[Subject][]Source
	// Bounded lists, for each managed policy, the principals whose boundary it is.
	Bounded map[string][]Subject

	// boundaries has the permissions boundaries of each principal. There are several if a condition picks one.
	boundaries map[string][]Source
	// awsPolicies has those of AWS's managed policies that have been read, by name.
	awsPolicies map[string][]iam.Statement
	// logicalIDs maps a resource's type, followed by its name or its ARN, to its logical ID.
	logicalIDs map[string]string
}

// Index finds the policies of one side.
func (n *Names) Index(side *resolve.Stack) *Grants {
	g := &Grants{
		Names:       n,
		side:        side,
		Sources:     map[Subject][]Source{},
		Bounded:     map[string][]Subject{},
		boundaries:  map[string][]Source{},
		awsPolicies: map[string][]iam.Statement{},
	}
	for _, r := range side.Resources {
		if CanGrant(r.Type) && r.Exists != outcome.Never {
			g.addIdentityPolicies(r)
			g.addResourcePolicies(r)
		}
	}
	return g
}

// Attachments lists, for each managed policy, the principals that the side attaches it to.
func (g *Grants) Attachments() map[string][]string {
	attached := map[string][]string{}
	for _, subject := range g.Subjects {
		// A managed policy is also a subject, with itself as the source. That is no attachment.
		seen := map[string]bool{subject.ID: true}
		for _, source := range g.Sources[subject] {
			policy := source.writtenIn()
			if policy.Type == ManagedPolicyType && !seen[policy.ID] {
				seen[policy.ID] = true
				attached[policy.ID] = append(attached[policy.ID], subject.ID)
			}
		}
	}
	return attached
}

// Faults has the error for each resource with a policy that cannot be read.
type Faults map[*resolve.Resource]error

// Statements reads all that is granted to a subject. The outcomes assumed are taken for granted:
// a statement that is there in all of them counts as always there. The faults are nil if there are none.
func (g *Grants) Statements(subject Subject, assumed outcome.Set) (statements []iam.Statement, faults Faults) {
	for _, source := range g.Sources[subject] {
		writtenIn := source.writtenIn()
		given := assumed
		// Assume that a StackSet deploys the policy, or else each new region would seem to make it say more.
		if set := writtenIn.StackSet(); set != nil {
			given = g.Algebra.And(given, set.Reach.Set)
		}
		read, err := source.read(g.Algebra.Or(source.when, g.Algebra.Not(given)))
		if err != nil {
			if faults == nil {
				faults = Faults{}
			}
			faults[writtenIn] = err
		}
		for _, s := range read {
			s.Holder = writtenIn.ID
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

// documentSource is the source for the policy documents at a path in a resource's properties.
func (g *Grants) documentSource(holder *resolve.Resource, when outcome.Set, path ...string) Source {
	read := func(when outcome.Set) ([]iam.Statement, error) {
		return g.reader().Document(g.Algebra.Project(holder.Properties, path...), when)
	}
	return Source{Holder: holder, when: when, read: read}
}

// statementsSource is the source for statements that have no document around them.
func (g *Grants) statementsSource(holder *resolve.Resource, when outcome.Set, statements *value.Value) Source {
	read := func(when outcome.Set) ([]iam.Statement, error) {
		const hasVariables = true
		return g.reader().Statements(statements, when, hasVariables)
	}
	return Source{Holder: holder, when: when, read: read}
}

// impliedSource is the source for a statement that the template implies, but does not write.
func impliedSource(holder *resolve.Resource, s iam.Statement) Source {
	read := func(when outcome.Set) ([]iam.Statement, error) {
		s.When = when
		return []iam.Statement{s}, nil
	}
	return Source{Holder: holder, when: s.When, read: read}
}

// allowAction makes a statement that allows anyone one action on every resource.
func allowAction(action string, pos template.Pos, when outcome.Set) iam.Statement {
	return iam.Statement{
		Actions:    iam.Only(pos, action),
		Resources:  iam.Only(pos, "*"),
		Principals: iam.Only(pos, "*"),
		When:       when,
		Pos:        pos,
	}
}

// valuesAt lists the value at a path in a resource's properties or, if that is a list, its items.
func (g *Grants) valuesAt(r *resolve.Resource, path ...string) []value.Case {
	return g.Algebra.Elements(g.Algebra.Project(r.Properties, path...), r.Exists)
}

// subjectID gives the logical ID of the resource that a value names, by
// reference, by name or by ARN. If the stack has no such resource, it gives the name.
func (g *Grants) subjectID(resourceType string, v *value.Value) string {
	if v.Kind() == value.Ref {
		return v.Text
	}
	if g.logicalIDs == nil {
		g.logicalIDs = map[string]string{}
		for _, r := range g.side.Resources {
			g.logicalIDs[r.Type+g.Name(r)] = r.ID
			g.logicalIDs[r.Type+g.ARN(r)] = r.ID
		}
	}
	name := g.Text(v)
	if id, ok := g.logicalIDs[resourceType+name]; ok && name != "" {
		return id
	}
	return g.Symbols.Show(name)
}
