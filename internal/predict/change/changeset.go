package change

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
)

// This file lets a change set say what happens to each resource.
// The comparison of its values still gives the causes and the harms.

// maxDetails is how many of an entry's details become effects. No report shows more.
const maxDetails = 200

// overruleEffects puts the effects in a change set's entry in place of those that were predicted.
func (c *Comparison) overruleEffects(change *Change, entry *changeset.Change) {
	predicted := change.Effects
	isKept := entry.Action == changeset.Modify || entry.Action == changeset.Dynamic
	if !isKept {
		// Only one side has the resource, so the prediction is the same Add or Delete. It needs only a line.
		predicted[0].Cause.Pos = change.Resource().Node.Pos
		return
	}
	change.Effects = nil
	if entry.Replacement == changeset.Always {
		change.Refusals = nil
	}
	details := entry.Details
	if details == nil {
		details = []changeset.Detail{{Path: []string{"Properties"}, Pos: entry.Pos}}
	}
	listed := details[:min(len(details), maxDetails)]
	worst := indexOfWorst(details)
	for i, detail := range details {
		if i >= maxDetails && i != worst {
			continue
		}
		// The entry says whether the resource is replaced. Its worst details are the reason.
		replaces := entry.Replacement != changeset.Never && detail.Replacement == details[worst].Replacement
		for _, explained := range c.explainDetail(change, detail, listed, predicted) {
			c.record(change, modificationBy(entry, explained))
			if replaces {
				c.record(change, replacementBy(entry, explained))
			}
		}
	}
}

// indexOfWorst finds the first of the details that come nearest to replacing the resource.
func indexOfWorst(details []changeset.Detail) int {
	worst := 0
	for i, detail := range details {
		if detail.Replacement > details[worst].Replacement {
			worst = i
		}
	}
	return worst
}

// modificationBy gives the Modify that an entry stands for, with the cause and weight of e.
func modificationBy(entry *changeset.Change, e Effect) Effect {
	e.Action = Modify
	e.Certain = entry.Action == changeset.Modify
	e.When = outcome.Always
	e.Why = ""
	return e
}

// replacementBy gives the Replace that an entry stands for, with the cause of e.
func replacementBy(entry *changeset.Change, e Effect) Effect {
	e.Action = Replace
	e.Certain = entry.Replacement == changeset.Always
	e.When = outcome.Always
	e.Weight = Full
	e.Why = ""
	if !e.Certain {
		e.Why = "the change set calls the replacement conditional"
	}
	return e
}

// explainDetail gives the causes behind a detail, each in an effect with its weight. They are the resource that the
// detail follows from, or else the predicted differences under its path, or else just its path.
func (c *Comparison) explainDetail(
	change *Change, detail changeset.Detail, all []changeset.Detail, predicted []Effect,
) []Effect {
	if cause := c.upstreamCause(detail.Path, all); cause != nil {
		return []Effect{{Cause: cause}}
	}
	var effects []Effect
	for _, e := range predicted {
		if e.Action == Modify && startsWith(e.Cause.Path, detail.Path) {
			effects = append(effects, e)
		}
	}
	if len(effects) > 0 {
		return effects
	}
	pos := c.ChangeSet.Position(change.ID, detail.Path, detail.Pos)
	bare := Effect{Cause: &Cause{Path: detail.Path, Pos: pos}}
	if detail.Path[0] == "DeletionPolicy" || detail.Path[0] == "UpdateReplacePolicy" {
		bare.Weight = PolicyOnly
	}
	return []Effect{bare}
}

// upstreamCause gives the worst effect on the resource that a path follows from, as a cause at that path, or nil.
// It reads every detail of the path, because AWS often lists one edit twice and names its source only once.
func (c *Comparison) upstreamCause(path []string, details []changeset.Detail) *Cause {
	for _, detail := range details {
		if detail.Via == "" || !slices.Equal(detail.Path, path) {
			continue
		}
		source := c.Of(detail.Via)
		if source == nil {
			continue
		}
		worst := slices.MinFunc(source.Effects, worstFirst)
		return newLink(source.ID, worst.Action, "", worst.Cause).causeAt(path...)
	}
	return nil
}

func startsWith(path, prefix []string) bool {
	return len(path) >= len(prefix) && slices.Equal(path[:len(prefix)], prefix)
}

// fateOfPolicy gives the fate that a change set's policy stands for.
var fateOfPolicy = map[string]Fate{"Delete": Destroyed, "Retain": Retained, "Snapshot": Snapshot}

// overruleFates gives the old resource the fate that the change set's entry names, if it names one.
func overruleFates(change *Change, entry *changeset.Change) {
	fate, ok := fateOfPolicy[entry.Policy]
	if !ok {
		return
	}
	for i, e := range change.Effects {
		if e.Destructive() && e.Fate != fate {
			change.Effects[i].Fate = fate
			change.Effects[i].Consented = false
		}
	}
}

// LacksProperties reports whether a change comes from a change set that does not show the resource's properties.
func (c *Comparison) LacksProperties(change *Change) bool {
	return c.ChangeSet != nil && !c.ChangeSet.Of(change.ID).HasAllValues
}
