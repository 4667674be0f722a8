package change

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
)

// This file lets a change set say what happens to each resource. The comparison of its values still gives the causes and the harms.

// overrule puts a change set's effects in place of those that were worked out.
func (c *Comparison) overrule(change *Change, told *changeset.Change) {
	found := change.Effects
	if told.Action != changeset.Modify && told.Action != changeset.Dynamic {
		found[0].Cause.Pos = change.Resource().Node.Pos
		return
	}
	if change.Effects = nil; told.Replacement == changeset.Always {
		change.Refusals = nil
	}
	details := told.Details
	if details == nil {
		details = []changeset.Detail{{Path: []string{"Properties"}, Pos: told.Pos}}
	}
	worst := slices.MaxFunc(details, func(a, b changeset.Detail) int { return cmp.Compare(a.Replacement, b.Replacement) }).Replacement
	const most = 200 // details; no report shows more
	for i, d := range details {
		if i >= most && (d.Replacement < worst || slices.ContainsFunc(details[:i], func(seen changeset.Detail) bool { return seen.Replacement == worst })) {
			continue
		}
		for _, e := range c.explainDetail(change, d, details[:min(len(details), most)], found) {
			e.Action, e.Certain, e.When, e.Why = Modify, told.Action == changeset.Modify, outcome.Always, ""
			if c.record(change, e); told.Replacement == changeset.Never || d.Replacement != worst {
				continue
			}
			if e.Action, e.Weight, e.Certain = Replace, Full, told.Replacement == changeset.Always; !e.Certain {
				e.Why = "the change set calls the replacement conditional"
			}
			c.record(change, e)
		}
	}
}

// explainDetail gives the causes behind a detail: the resource that it follows, or the values that differ, or else its bare path.
func (c *Comparison) explainDetail(change *Change, d changeset.Detail, all []changeset.Detail, found []Effect) []Effect {
	// AWS often lists one edit twice, and names its source only once.
	for _, twin := range all {
		if twin.Via == "" || !slices.Equal(twin.Path, d.Path) {
			continue
		}
		if source := c.Of(twin.Via); source != nil {
			e := slices.MinFunc(source.Effects, func(a, b Effect) int { return a.rank() - b.rank() })
			return []Effect{{Cause: newLink(source.ID, e.Action, "", e.Cause).follows(d.Path...)}}
		}
	}
	effects := slices.DeleteFunc(slices.Clone(found), func(e Effect) bool {
		return e.Action != Modify || !slices.Equal(d.Path, e.Cause.Path[:min(len(e.Cause.Path), len(d.Path))])
	})
	if len(effects) > 0 {
		return effects
	}
	e := Effect{Cause: &Cause{Path: d.Path, Pos: c.Told.Line(change.ID, d.Path, d.Pos)}}
	if d.Path[0] == "DeletionPolicy" || d.Path[0] == "UpdateReplacePolicy" {
		e.Weight = PolicyOnly
	}
	return []Effect{e}
}

// overruleFates has the last word on the old resource, where the change set gives one.
func overruleFates(change *Change, told *changeset.Change) {
	fate := map[string]Fate{"Delete": Destroyed, "Retain": Retained, "Snapshot": Snapshot}[told.Policy]
	for i, e := range change.Effects {
		if e.Destructive() && fate != "" && fate != e.Fate {
			change.Effects[i].Fate, change.Effects[i].Consented = fate, false
		}
	}
}

// Unseen reports whether a change comes from a change set that does not show the resource's properties.
func (c *Comparison) Unseen(change *Change) bool { return c.Told != nil && !c.Told.Of(change.ID).Whole }
