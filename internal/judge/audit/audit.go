package audit

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// audit is the check of one stack.
type audit struct {
	*session
	stack    Stack
	result   *StackReport
	policies judge.Policies
	role     *access.Role
	// update is nil if a template is unreadable, but that is excused.
	update *judge.Update
	drafts []judge.Finding
}

// byRank lists the rules in the order in which they run.
var byRank = slices.SortedStableFunc(slices.Values(rules.All), func(a, b *judge.Rule) int { return a.Rank - b.Rank })

func (s *session) check(stack Stack, result *StackReport) error {
	a := &audit{session: s, stack: stack, result: result}
	readable, err := a.load()
	if result.Policy = a.policies.File; err == nil && readable {
		err = a.applyRules()
	}
	if stack.Tentative && a.excuses(err) {
		a.drafts = nil
		a.unreadable(err, "The file looks like a stack's, but cannot be read, so it is not checked")
		err = nil
	}
	if err == nil {
		s.list(result, a.drafts)
	}
	return err
}

func (a *audit) applyRules() error {
	if err := a.affordPolicies(); err != nil {
		return err
	}
	a.update.Place, a.update.Policies, a.update.Role, a.update.Move = a.stack.place(), a.policies, a.role, a.stack.Move
	a.noteCovered()
	for _, rule := range byRank {
		found, err := rule.Check(a.update, &a.fleet)
		if err != nil {
			return err
		}
		for _, d := range found {
			// How fragments are joined is a guess, and so is this pairing.
			d.Possible = d.Possible || a.stack.Tentative && a.stack.Move.Kind == judge.Guessed
			a.drafts = append(a.drafts, d)
		}
	}
	if err := a.update.Sets.Err(); err != nil {
		return err
	}
	a.drafts = a.failuresFirst(a.result, a.update.Sets, a.drafts)
	a.listChanges()
	return nil
}

func (a *audit) listChanges() {
	const mostCauses = 20
	for _, c := range a.update.Changes {
		worst := c.Effects[0]
		listed := Change{
			LogicalID: c.ID, Type: c.Resource().Type, Action: Action(worst.Action), Certainty: Certain,
			When: a.update.When(c, worst), Fate: Fate(worst.Fate), Causes: []Cause{},
		}
		if !worst.Certain {
			listed.Certainty = Possible
		}
		for _, e := range c.Effects {
			if e.Action != worst.Action || e.Certain != worst.Certain || e.Weight == change.Bookkeeping && worst.Weight != e.Weight || len(listed.Causes) == mostCauses {
				break
			}
			pos := a.result.placed(e.Cause.Pos)
			cause := Cause{Path: e.Cause.Dotted(), File: pos.File, Line: int(pos.Line)}
			if e.Cause.Via != nil {
				cause.Via = e.Cause.Via.ID
			}
			if !slices.Contains(listed.Causes, cause) {
				listed.Causes = append(listed.Causes, cause)
			}
			if e.Action == change.Modify || !e.Certain {
				listed.Note = cmp.Or(listed.Note, e.Why)
			}
		}
		a.result.Changes = append(a.result.Changes, listed)
	}
	order := []Action{Delete, Replace, Modify, Add}
	slices.SortStableFunc(a.result.Changes, func(x, y Change) int { return slices.Index(order, x.Action) - slices.Index(order, y.Action) })
}

// placed gives a position that a report can point at.
func (r *StackReport) placed(pos template.Pos) template.Pos {
	return template.Pos{File: cmp.Or(pos.File, r.Template), Line: max(pos.Line, 1), Col: pos.Col}
}
