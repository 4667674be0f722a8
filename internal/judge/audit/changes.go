package audit

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

func (a *audit) listChanges() {
	const mostCauses = 20
	for _, c := range a.update.Changes {
		worst := c.Effects[0]
		listed := Change{
			LogicalID: c.ID, Type: c.Resource().Type, Action: Action(worst.Action), Certainty: Certain,
			When: a.update.When(c, worst), Fate: Fate(worst.Fate), Causes: []Cause{}, Routine: a.update.Routine(c),
		}
		if !worst.Certain {
			listed.Certainty = Possible
		}
		for _, e := range c.Effects {
			if e.Action != worst.Action || e.Certain != worst.Certain || e.Weight == change.Bookkeeping && worst.Weight != e.Weight || len(listed.Causes) == mostCauses {
				break
			}
			if cause := a.listCause(e.Cause); !slices.Contains(listed.Causes, cause) {
				listed.Causes = append(listed.Causes, cause)
			}
			if e.Action == change.Modify || !e.Certain {
				listed.Note = cmp.Or(listed.Note, e.Why)
			}
		}
		a.result.Changes = append(a.result.Changes, listed)
	}
	slices.SortStableFunc(a.result.Changes, func(x, y Change) int { return x.Action.Compare(y.Action) })
}

func (a *audit) listCause(c *change.Cause) Cause {
	pos := a.result.placed(c.Pos)
	cause := Cause{Path: c.Dotted(), File: pos.File, Line: int(pos.Line), Routine: a.update.RoutineCause(c)}
	if c.Via != nil {
		cause.Via = c.Via.ID
	} else if before, after, shown := c.Values(); before != after || !shown {
		cause.Before, cause.After, cause.Hidden = before, after, !shown
	}
	return cause
}

// keepInSight makes sure that no change that a finding is about counts as routine.
func (r *StackReport) keepInSight() {
	found := map[string]bool{}
	for _, f := range r.Findings {
		found[f.LogicalID] = true
	}
	for i, c := range r.Changes {
		r.Changes[i].Routine = c.Routine && !found[c.LogicalID]
	}
}
