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

// reportChangeSetGaps reports what a change set does not show.
// malformed has the resources that are reported already, for a policy that cannot be read.
func reportChangeSetGaps(p *judge.Pass, malformed map[string]bool) {
	reportUnlistedResources(p)
	for _, c := range p.Changes {
		cause, remedy := whatChangeSetHides(p, c, malformed[c.ID])
		if cause.IsEmpty() {
			continue
		}
		p.Report(judge.Finding{
			ID:          c.ID,
			Pos:         c.Effects[0].Cause.Pos,
			Consequence: unknownEffect(c.Resource()),
			Causes:      []say.Text{cause},
			Remedies:    []say.Text{remedy},
		})
	}
}

const diffTemplates = "Check the two templates with cfn-gate diff."

// whatChangeSetHides says what a change set does not show of a change. The cause is empty if it shows enough.
func whatChangeSetHides(p *judge.Pass, c *change.Change, isMalformed bool) (cause, remedy say.Text) {
	entry := p.ChangeSet.Of(c.ID)
	if entry.Action == changeset.Dynamic {
		return say.Textf("The change set cannot tell what happens to it."), say.Textf("Review it by hand.")
	}
	if entry.TruncatedProperty != "" && c.Type.Harms != nil && !isMalformed {
		return say.Textf("The new %s is too long for the change set to show.", entry.TruncatedProperty),
			say.Textf(diffTemplates)
	}

	property := riskyEditWithoutValues(p, c, entry)
	switch {
	case property == "":
		return whatChangeSetHidesInside(c, entry)
	case p.ChangeSet.HasValues:
		return say.Textf("AWS gives no values for %s, where an edit can do harm.", property), say.Textf(diffTemplates)
	}
	return say.Textf("The change set gives no values for %s, where an edit can do harm.", property),
		say.Textf("Describe it with --include-property-values too.")
}

// whatChangeSetHidesInside is like whatChangeSetHides, for the resources in a nested stack or a StackSet.
func whatChangeSetHidesInside(c *change.Change, entry *changeset.Change) (cause, remedy say.Text) {
	hasDeployedChild := c.Base != nil && c.Base.Nests()
	switch {
	case !hasDeployedChild, entry.Child != nil, c.Effects[0].Fate == change.Retained:
		return say.Text{}, say.Text{}
	case entry.Nested != "":
		return say.Textf("Its resources are in a change set of their own."),
			say.Textf("Give its descriptions too: %s", entry.Nested)
	case c.Base.Type == resolve.NestedStack:
		return say.Textf("The change set does not show its resources."),
			say.Textf("Create it with --include-nested-stacks, and check the nested stack's own.")
	}
	return say.Textf("A change set does not show the stacks of a StackSet."), say.Textf(diffTemplates)
}

// reportUnlistedResources reports that resources may change which the change set does not list.
func reportUnlistedResources(p *judge.Pass) {
	finding := judge.Finding{
		Pos: template.Pos{File: p.ChangeSet.File, Line: 1},
		Remedies: []say.Text{
			say.Textf("Describe it both with and without --include-property-values, and give both files."),
		},
	}
	switch p.ChangeSet.Coverage {
	case changeset.Complete:
	case changeset.Incomplete:
		finding.Consequence = say.Textf("AWS marks this description of the change set as incomplete")
		p.Report(finding.Because(say.Textf("A resource that it leaves out may be replaced or deleted unseen.")))
	case changeset.Unconfirmed:
		finding.Severity = judge.Notice
		finding.Consequence = say.Textf("This description of the change set may not list every resource that changes")
		p.Report(finding.Because(say.Textf("With property values, AWS can leave out a resource and give no warning.")))
	}
}

// riskyEditWithoutValues names a property or an attribute whose edit could do harm, and whose values the change set
// does not give. It gives "" if there is none.
func riskyEditWithoutValues(p *judge.Pass, c *change.Change, entry *changeset.Change) string {
	if entry.HasAllValues || entry.Replacement == changeset.Always {
		return ""
	}
	for _, detail := range entry.Details {
		hasValues := entry.Before.Get(detail.Path...) != nil || entry.After.Get(detail.Path...) != nil
		if hasValues {
			continue
		}
		name := detail.Path[len(detail.Path)-1]
		if mayLoosenRetention(p, c, name) || isRiskyProperty(c.Type, name) {
			return name
		}
	}
	return ""
}

// mayLoosenRetention reports whether name is a policy attribute of a store, and is not known to become Retain.
func mayLoosenRetention(p *judge.Pass, c *change.Change, name string) bool {
	isPolicyAttribute := name == "DeletionPolicy" || name == "UpdateReplacePolicy"
	if c.Type.Store == nil || !isPolicyAttribute {
		return false
	}
	written := p.ChangeSet.Written.Resource(c.ID)
	return written == nil || !strings.HasPrefix(written.Node.Get(name).Str(), "Retain")
}

// isRiskyProperty reports whether an edit to a property could expire data, remove a protection or open something.
func isRiskyProperty(t *spec.Type, name string) bool {
	if t.Protection != nil && t.Protection.String() == name {
		return true
	}
	return slices.ContainsFunc(t.Harms, func(harm *spec.Harm) bool {
		isRisky := harm.Kind == spec.Expires || harm.Kind == spec.Unprotects || harm.Kind == spec.Exposes
		return isRisky && harm.Path != nil && harm.Path[0] == name
	})
}
