package change

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// Harm is a fact that applies to a change, with the effect that brings it about.
type Harm struct {
	Effect
	Fact *spec.Harm
	Hit  spec.Hit
}

// findHarms holds a change against each harm of its type, and keeps the surest case of each.
func (c *Comparison) findHarms(change *Change) {
	if change.Retyped() {
		return
	}
	for _, fact := range change.Type.Harms {
		var best *Harm
		for _, e := range c.triggers(change, fact) {
			for _, h := range c.hits(change, fact, e) {
				if best == nil || h.Hit.Weight < best.Hit.Weight || h.Hit.Weight == best.Hit.Weight && h.Certain && !best.Certain {
					best = &h
				}
			}
		}
		if best != nil {
			change.Harms = append(change.Harms, *best)
		}
	}
}

// triggers lists the effects of a change that a fact is about.
func (c *Comparison) triggers(change *Change, fact *spec.Harm) (effects []Effect) {
	for _, e := range change.Effects {
		on := map[Action]spec.Trigger{Add: spec.Created, Delete: spec.Removed, Replace: spec.Replaced | spec.Created}[e.Action]
		if c.Unseen(change) { // what is not shown of a new resource must not be taken as absent
			on &^= spec.Created
		}
		if e.Fate == Retained {
			on &^= spec.Leaves
		}
		// Further causes of the same thing add nothing.
		if on&fact.On != 0 && !slices.ContainsFunc(effects, func(have Effect) bool { return have.Action == e.Action && have.When == e.When }) {
			effects = append(effects, e)
		}
	}
	if fact.On&spec.Edited == 0 || len(change.differences) == 0 {
		return effects
	}
	differences := change.differences
	if fact.Path != nil {
		differences = c.differencesAt(change, fact.Path, c.al.And(change.Base.Exists, change.Head.Exists))
	}
	done := c.SurelyReplaced(change)
	for _, d := range differences {
		if when := c.al.Minus(d.when, done); when != outcome.Never {
			effects, done = append(effects, Effect{Action: Modify, Certain: d.certain, When: when, Cause: d.cause}), c.al.Or(done, when)
		}
	}
	return effects
}

// hits gives the outcomes of an effect in which a fact applies, gathered by what it comes to.
func (c *Comparison) hits(change *Change, fact *spec.Harm, e Effect) (harms []Harm) {
	c.al.Explore(e.When, func(w *outcome.Walk) {
		judge := func(v view) spec.Hit {
			edit := spec.Edit{Resource: v}
			if fact.Path != nil {
				edit.Old, edit.New = edit.Before(fact.Path...), edit.After(fact.Path...)
			}
			return fact.Judge(edit)
		}
		v := c.view(change.ID, w)
		hit := judge(v)
		// Any value could open something, so an unknown is passed over, unless its Default does.
		if v.usual = true; !hit.Found && fact.Kind == spec.Exposes && change.Resource().Properties.Has(value.HasUnknown) {
			hit = judge(v)
			hit.Unsure = true
		}
		// An unknown that only goes against an assumption, as one given for a new parameter does, is no news.
		if !hit.Found || (hit.Unsure || e.Action == Modify) && !c.al.Sure(w.Now()) && !c.al.Guessed(w.Now()) {
			return
		}
		if i := slices.IndexFunc(harms, func(h Harm) bool { return h.Hit == hit }); i >= 0 {
			harms[i].When = c.al.Or(harms[i].When, w.Now())
		} else {
			harms = append(harms, Harm{e, fact, hit})
			harms[len(harms)-1].When = w.Now()
		}
	})
	for i, h := range harms {
		harms[i].Certain = h.Certain && !h.Hit.Unsure && c.al.Sure(h.When)
	}
	return harms
}
