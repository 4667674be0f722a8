package value

import (
	"slices"
	"strconv"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file makes and reads values that depend on the outcome.

// Case is one alternative of a Choice.
type Case struct {
	When  outcome.Set
	Value *Value
}

// Cases lists the alternatives of v, which is one unless it is a Choice.
func Cases(v *Value) []Case {
	if v.Kind() != Choice {
		return []Case{{When: outcome.Always, Value: v}}
	}
	cases := make([]Case, len(v.Items))
	for i, guard := range v.Guards() {
		cases[i] = Case{When: guard, Value: v.Items[i]}
	}
	return cases
}

// Choose makes the value that is each case's in its outcomes. The cases must not overlap.
func (al *Algebra) Choose(pos template.Pos, cases ...Case) *Value {
	var flat []Case
	for _, c := range cases {
		flat = al.appendFlattened(flat, c)
	}
	if len(flat) == 0 {
		return nil
	}
	first := flat[0].Value
	varies := slices.ContainsFunc(flat, func(c Case) bool { return !c.Value.Same(first) })
	if !varies {
		return first
	}
	choice := newChoice(pos, flat)
	al.charge(pos, len(flat)*partCost)
	// The alternatives are shared and not copied, so their size counts only if it is over the limit for one value.
	if choice.Size() > limit.ValueBytes {
		al.charge(pos, choice.Size())
	}
	if al.err != nil {
		return tooLarge(pos)
	}
	return choice
}

// appendFlattened appends a case or, if its value is a Choice, the alternatives of that.
// It leaves out those that happen in no outcome.
func (al *Algebra) appendFlattened(flat []Case, c Case) []Case {
	if c.When == outcome.Never {
		return flat
	}
	if c.Value.Kind() != Choice {
		return append(flat, c)
	}
	for i, guard := range c.Value.Guards() {
		flat = al.appendFlattened(flat, Case{When: al.And(c.When, guard), Value: c.Value.Items[i]})
	}
	return flat
}

// newChoice makes a Choice. Equal alternatives stay apart, since each knows the line that it came from.
func newChoice(pos template.Pos, cases []Case) *Value {
	items := make([]*Value, len(cases))
	guards := make([]outcome.Set, len(cases))
	for i, c := range cases {
		items[i] = c.Value
		guards[i] = c.When
	}
	return seal(&Value{kind: Choice, traits: HasChoice, Pos: pos, Items: items, more: &details{guards: guards}})
}

// If makes the value that is yes in the outcomes given, and no in the rest.
func (al *Algebra) If(pos template.Pos, when outcome.Set, yes, no *Value) *Value {
	return al.Choose(pos, Case{When: when, Value: yes}, Case{When: al.Not(when), Value: no})
}

// Lift makes a value from a function that is written for one outcome. It calls f once for each set of outcomes that
// f's questions tell apart, and makes a Choice of the results.
func (al *Algebra) Lift(pos template.Pos, f func(*outcome.Walk) *Value) *Value {
	var cases []Case
	unvisited := al.Explore(outcome.Always, func(w *outcome.Walk) {
		result := f(w) // This narrows w.Now.
		cases = append(cases, Case{When: w.Now(), Value: result})
	})
	if unvisited != outcome.Never {
		// Each side gets its own unknown, so the two are never taken for equal.
		unknown := NewUnknown(pos, "unsearched value "+strconv.Itoa(al.unsearched))
		al.unsearched++
		cases = append(cases, Case{When: unvisited, Value: unknown})
	}
	return al.Choose(pos, cases...)
}

// MapAlternatives applies f to v or, if v is a Choice, to each of its alternatives.
func (al *Algebra) MapAlternatives(v *Value, f func(*Value) *Value) *Value {
	if v.Kind() != Choice {
		return f(v)
	}
	items := make([]*Value, len(v.Items))
	for i, item := range v.Items {
		items[i] = f(item)
	}
	return al.rebuild(v, items)
}

// Pick gives the alternative that v is in the walk's outcome. There may still be choices inside it.
func Pick(w *outcome.Walk, v *Value) *Value {
	if v.Kind() != Choice {
		return v
	}
	last := len(v.Items) - 1
	for i, guard := range v.Guards()[:last] {
		if w.In(guard) {
			return v.Items[i]
		}
	}
	return v.Items[last]
}

// InOutcome gives v as it is in the walk's outcome, with no Choice anywhere.
func (al *Algebra) InOutcome(w *outcome.Walk, v *Value) *Value {
	return al.Rewrite(v, HasChoice, func(part *Value) *Value {
		if part.kind != Choice {
			return part
		}
		return al.InOutcome(w, Pick(w, part))
	})
}

// Enumerate is like Settle, and also gives a value to each unknown that has only a few, as with AllowedValues.
func (al *Algebra) Enumerate(w *outcome.Walk, v *Value) *Value {
	return al.Rewrite(al.InOutcome(w, v), HasUnknown, func(part *Value) *Value {
		variable := al.variables[part.hash]
		if variable == nil || len(variable.Domain) == 0 {
			return part
		}
		return NewText(part.Pos, al.valueIn(w, variable), part)
	})
}

// valueIn gives the value that a variable with a Domain has in the walk's outcome.
func (al *Algebra) valueIn(w *outcome.Walk, variable *outcome.Variable) string {
	for _, text := range variable.Domain {
		if w.In(al.Is(variable, text)) {
			return text
		}
	}
	return variable.Domain[0]
}

// Present gives the outcomes in which v is not absent.
func (al *Algebra) Present(v *Value) outcome.Set {
	if v == nil {
		return outcome.Never
	}
	present := outcome.Always
	for i, guard := range v.Guards() {
		if v.Items[i] == nil {
			present = al.Minus(present, guard)
		}
	}
	return present
}

// PresentItems gives the items that are present in the walk's outcome.
func (al *Algebra) PresentItems(w *outcome.Walk, items []*Value) []*Value {
	return slices.DeleteFunc(slices.Clone(items), func(v *Value) bool { return !w.In(al.Present(v)) })
}
