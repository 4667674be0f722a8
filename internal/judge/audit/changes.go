package audit

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

// This file lists a stack's changes for its report.

// maxCauses is how many causes are listed for one change.
const maxCauses = 20

func (a *audit) listChanges() {
	for _, c := range a.update.Changes {
		a.result.Changes = append(a.result.Changes, a.describeChange(c))
	}
	slices.SortStableFunc(a.result.Changes, func(x, y Change) int { return x.Action.Compare(y.Action) })
}

// describeChange gives the worst effect of a change, with the causes of every effect of that kind, certain or not.
func (a *audit) describeChange(c *change.Change) Change {
	worst := c.Effects[0]
	described := Change{
		LogicalID: c.ID,
		Type:      c.Resource().Type,
		Action:    Action(worst.Action),
		Certainty: Certain,
		When:      a.update.When(c, worst),
		Fate:      Fate(worst.Fate),
		Causes:    []Cause{},
		Routine:   a.update.IsRoutine(c),
	}
	if !worst.Certain {
		described.Certainty = Possible
	}
	hasNote := worst.Action == change.Modify || !worst.Certain
	// The effects are sorted, the worst first.
	for _, effect := range c.Effects {
		if len(described.Causes) == maxCauses {
			break
		}
		if !isOfSameKind(effect, worst) {
			continue
		}
		cause := a.describeCause(effect.Cause)
		if !slices.Contains(described.Causes, cause) {
			described.Causes = append(described.Causes, cause)
		}
		// Why one cause is in doubt says nothing of a change that is certain for another.
		if effect.Certain == worst.Certain && hasNote {
			described.Note = cmp.Or(described.Note, effect.Why)
		}
	}
	return described
}

func isOfSameKind(effect, worst change.Effect) bool {
	if effect.Weight == change.Bookkeeping && worst.Weight != change.Bookkeeping {
		return false
	}
	return effect.Action == worst.Action
}

func (a *audit) describeCause(c *change.Cause) Cause {
	pos := a.result.placed(c.Pos)
	cause := Cause{Path: c.Dotted(), File: pos.File, Line: int(pos.Line), Routine: a.update.IsRoutineCause(c)}
	if c.Via != nil {
		cause.Via = c.Via.ID
		return cause
	}
	before, after, isShown := c.Values()
	cause.Hidden = !isShown
	if before != after || cause.Hidden {
		cause.Before = before
		cause.After = after
	}
	return cause
}

// clearRoutineWhereReported makes sure that no change that a finding is about counts as routine, since a report
// folds routine changes away. A finding is about its subject, and each resource that its causes name.
func (r *StackReport) clearRoutineWhereReported() {
	hasFinding := map[string]bool{}
	for _, f := range r.Findings {
		hasFinding[f.LogicalID] = true
		for _, cause := range f.Source.Causes {
			for _, id := range cause.IDs() {
				hasFinding[id] = true
			}
		}
	}
	for i, c := range r.Changes {
		// In a CDK app, a finding names a resource by its construct path.
		isNamedByPath := c.ConstructPath != "" && hasFinding[c.ConstructPath]
		if hasFinding[c.LogicalID] || isNamedByPath {
			r.Changes[i].Routine = false
		}
	}
}
