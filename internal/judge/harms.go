package judge

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// HarmsOf lists a change's harms of one kind. It leaves out a harm that another already describes, and the harm
// of an edit in place that the service is sure to refuse.
func (u *Update) HarmsOf(c *change.Change, kind spec.HarmKind) []change.Harm {
	var harms []change.Harm
	described := map[string]bool{}
	for _, harm := range c.Harms {
		if harm.Fact.Kind != kind {
			continue
		}
		description := harm.Fact.Describe(harm.Hit.Amount)
		if described[description] {
			continue
		}
		if harm.Action == change.Modify && u.isRefused(c, harm.When) {
			continue
		}
		described[description] = true
		harms = append(harms, harm)
	}
	return harms
}

// IsCertain reports whether the action behind a harm is certain, whatever the doubt about the harm itself.
func (u *Update) IsCertain(c *change.Change, harm change.Effect) bool {
	for _, effect := range c.Effects {
		if effect.Action == harm.Action && effect.Certain && u.Sets.And(effect.When, harm.When) != outcome.Never {
			return true
		}
	}
	return false
}

// Refusals lists the edits to a resource that its service rejects, the certain ones first.
func (u *Update) Refusals(c *change.Change) []change.Effect {
	refusals := slices.Clone(c.Refusals)
	for _, harm := range c.Harms {
		if harm.Fact.Kind != spec.Fails {
			continue
		}
		refusal := harm.Effect
		refusal.Why = harm.Fact.Describe(harm.Hit.Amount)
		refusal.Advice = harm.Fact.Advice
		refusals = append(refusals, refusal)
	}
	slices.SortStableFunc(refusals, certainFirst)
	return refusals
}

func certainFirst(a, b change.Effect) int {
	switch {
	case a.Certain == b.Certain:
		return 0
	case a.Certain:
		return -1
	}
	return 1
}

// isRefused reports whether the service is sure to reject a change in all of some outcomes.
func (u *Update) isRefused(c *change.Change, when outcome.Set) bool {
	for _, refusal := range u.Refusals(c) {
		if refusal.Certain && u.Sets.Minus(when, refusal.When) == outcome.Never {
			return true
		}
	}
	return false
}
