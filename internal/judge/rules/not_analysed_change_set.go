package rules

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file is the part of not-analysed that reads a change set.

// untold reports what a change set does not show.
func untold(p *judge.Pass, malformed map[string]bool) {
	unlisted(p)
	for _, c := range p.Changes {
		cause, advice := "The change set cannot tell what happens to it.", "Review it by hand."
		told := p.Told.Of(c.ID)
		switch unseen := unseenHarm(p, c, told); {
		case told.Action == changeset.Dynamic:
		case told.Cut != "" && c.Type.Harms != nil && !malformed[c.ID]:
			cause, advice = "The new "+told.Cut+" is too long for the change set to show.", "Check the two templates with cfn-gate diff."
		case unseen != "" && p.Told.HasValues:
			cause = "AWS gives no values for " + unseen + ", where an edit can do harm."
			advice = "Check the two templates with cfn-gate diff."
		case unseen != "":
			cause, advice = "The change set gives no values for "+unseen+", where an edit can do harm.", "Describe it with --include-property-values too."
		case told.Child != nil, c.Base == nil || !c.Base.Nests() || c.Effects[0].Fate == change.Retained:
			continue
		case told.Nested != "":
			cause, advice = "Its resources are in a change set of their own.", "Give its descriptions too: "+told.Nested
		case c.Base.Type == resolve.NestedStack:
			cause, advice = "The change set does not show its resources.", "Create it with --include-nested-stacks, and check the nested stack's own."
		default:
			cause, advice = "A change set does not show the stacks of a StackSet.", "Check the two templates with cfn-gate diff."
		}
		p.Report(judge.Finding{ID: c.ID, Pos: c.Effects[0].Cause.Pos, Lines: []string{say.Subject(c.Resource()) + " changes, and what that does is not known", cause, advice}})
	}
}

// unlisted reports that resources may change which the change set does not list.
func unlisted(p *judge.Pass) {
	const advice = "Describe it both with and without --include-property-values, and give both files."
	pos := template.Pos{File: p.Told.File, Line: 1}
	switch p.Told.Coverage {
	case changeset.Complete:
	case changeset.Incomplete:
		p.Report(judge.Finding{Pos: pos, Lines: []string{
			"AWS marks this description of the change set as incomplete",
			"A resource that it leaves out may be replaced or deleted unseen.",
			advice,
		}})
	case changeset.Unconfirmed:
		p.Report(judge.Finding{Pos: pos, Severity: judge.Notice, Lines: []string{
			"This description of the change set may not list every resource that changes",
			"With property values, AWS can leave out a resource and give no warning.",
			advice,
		}})
	}
}

// unseenHarm names an edit with no values that could expire data, remove a protection or open something, or gives "".
func unseenHarm(p *judge.Pass, c *change.Change, told *changeset.Change) string {
	for _, d := range told.Details {
		name := d.Path[len(d.Path)-1]
		if told.Whole || told.Replacement == changeset.Always || told.Before.Get(d.Path...) != nil || told.After.Get(d.Path...) != nil {
			continue
		}
		if written := p.Told.Written.Resource(c.ID); c.Type.Store != nil && (name == "DeletionPolicy" || name == "UpdateReplacePolicy") &&
			(written == nil || !strings.HasPrefix(written.Node.Get(name).Str(), "Retain")) {
			return name
		}
		if c.Type.Protection != nil && c.Type.Protection.String() == name || slices.ContainsFunc(c.Type.Harms, func(h *spec.Harm) bool {
			return h.Path != nil && h.Path[0] == name && slices.Contains([]spec.HarmKind{spec.Expires, spec.Unprotects, spec.Exposes}, h.Kind)
		}) {
			return name
		}
	}
	return ""
}
