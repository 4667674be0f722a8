package judge

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
)

// Editor gives the first resource among some sources that the change edits.
func (u *Update) Editor(sources []access.Source) *change.Change {
	for _, source := range sources {
		for _, r := range []*resolve.Resource{source.Holder, source.Policy} {
			if r != nil && u.Of(r.ID).Edit() != nil {
				return u.Of(r.ID)
			}
		}
	}
	return nil
}

// Grantee is a principal or a guarded resource whose statements the update edits.
type Grantee struct {
	access.Subject
	// Editor is the first resource that holds such an edit.
	Editor        *change.Change
	Before, After []iam.Statement
	// Faults are the head's policies that cannot be read.
	Faults map[*resolve.Resource]error
}

func (u *Update) findGrantees() []Grantee {
	if !slices.ContainsFunc(u.Changes, func(c *change.Change) bool { return access.Holds(c.Type.Name) && c.Edit() != nil }) {
		return nil
	}
	var found []Grantee
	base, head := u.BaseGrants(), u.HeadGrants()
	for _, about := range slices.Concat(head.Subjects, slices.DeleteFunc(slices.Clone(base.Subjects), func(s access.Subject) bool { return head.Sources[s] != nil })) {
		g := Grantee{Subject: about, Editor: u.Editor(slices.Concat(head.Sources[about], base.Sources[about]))}
		if g.Editor == nil || u.Base.Resource(about.ID) != nil && u.Head.Resource(about.ID) == nil && u.Base.Resource(about.ID).Type != access.ControlPolicy {
			continue
		}
		g.Before, _ = base.Statements(about, outcome.Always)
		if g.After, g.Faults = head.Statements(about, outcome.Always); len(g.Faults) > 0 {
			g.Before = slices.DeleteFunc(g.Before, func(s iam.Statement) bool { return s.Deny }) // they may be in what cannot be read
		}
		found = append(found, g)
	}
	return found
}
