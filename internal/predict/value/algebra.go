package value

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Algebra builds and compares values over one space of outcomes. Both sides of
// a comparison share one. It is not safe for concurrent use.
type Algebra struct {
	*outcome.Space
	variables  map[uint64]*outcome.Variable
	flags      map[uint64]outcome.Set
	built      int
	unsearched int
	err        error
}

// NewAlgebra makes an Algebra with nothing declared.
func NewAlgebra() *Algebra {
	return &Algebra{Space: outcome.NewSpace(), variables: map[uint64]*outcome.Variable{}, flags: map[uint64]outcome.Set{}}
}

// Err reports the first value that outgrew a limit. Results after it mean nothing.
func (al *Algebra) Err() error { return al.err }

// afford charges for building a value of the size given.
func (al *Algebra) afford(pos template.Pos, size int) bool {
	al.built += size
	switch {
	case al.err != nil:
	case size > limit.ValueBytes:
		al.err = template.Errorf(pos, "intrinsic functions build a value larger than the limit of %d MiB", limit.ValueBytes>>20)
	case al.built > limit.BuiltBytes:
		al.err = template.Errorf(pos, "intrinsic functions build more than the limit of %d MiB in all", limit.BuiltBytes>>20)
	}
	return al.err == nil
}

// partCost is the charge for one element of a built list or concatenation, beside its text.
const partCost = 64

func tooLarge(pos template.Pos) *Value { return NewFault(pos, "the value is too large") }

// Variable gives what outcomes know of an unknown, so that its values can be narrowed before it is used.
func (al *Algebra) Variable(v *Value) *outcome.Variable {
	variable := al.variables[v.hash]
	if variable == nil {
		variable = &outcome.Variable{Name: v.Label(), Secret: v.Has(Secret)}
		al.variables[v.hash] = variable
	}
	return variable
}

// Case is one alternative of a Choice.
type Case struct {
	When  outcome.Set
	Value *Value
}

// Choose makes the value that is each case's in its outcomes. The cases must not overlap.
func (al *Algebra) Choose(pos template.Pos, cases ...Case) *Value {
	var flat []Case
	var add func(when outcome.Set, v *Value)
	add = func(when outcome.Set, v *Value) {
		switch {
		case when == outcome.Never:
		case v.Kind() == Choice:
			for i, guard := range v.Guards() {
				add(al.And(when, guard), v.Items[i])
			}
		default:
			flat = append(flat, Case{when, v})
		}
	}
	for _, c := range cases {
		add(c.When, c.Value)
	}
	if len(flat) == 0 {
		return nil
	}
	if !slices.ContainsFunc(flat, func(c Case) bool { return !c.Value.Same(flat[0].Value) }) {
		return flat[0].Value
	}
	// Equal alternatives stay apart: each knows the line that it came from.
	v := &Value{kind: Choice, traits: HasChoice, Pos: pos, more: &details{}}
	for _, c := range flat {
		v.Items, v.more.guards = append(v.Items, c.Value), append(v.more.guards, c.When)
	}
	if seal(v); !al.afford(pos, len(flat)*partCost) || v.size > limit.ValueBytes && !al.afford(pos, int(v.size)) {
		return tooLarge(pos)
	}
	return v
}

// If makes the value that is yes in the outcomes given, and no in the rest.
func (al *Algebra) If(pos template.Pos, when outcome.Set, yes, no *Value) *Value {
	return al.Choose(pos, Case{when, yes}, Case{al.Not(when), no})
}

// Lift makes a value from a function written for one outcome.
func (al *Algebra) Lift(pos template.Pos, f func(*outcome.Walk) *Value) *Value {
	var cases []Case
	unvisited := al.Explore(outcome.Always, func(w *outcome.Walk) {
		v := f(w)
		cases = append(cases, Case{w.Now(), v})
	})
	if unvisited != outcome.Never {
		// Each side gets its own unknown, so the two are never taken for equal.
		cases = append(cases, Case{unvisited, NewUnknown(pos, "unsearched value "+strconv.Itoa(al.unsearched))})
		al.unsearched++
	}
	return al.Choose(pos, cases...)
}

// Pick gives the alternative that v is in the walk's outcome. What that holds may still be a Choice.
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

// Settle gives v as it is in the walk's outcome, with no Choice anywhere.
func (al *Algebra) Settle(w *outcome.Walk, v *Value) *Value {
	return al.Rewrite(v, HasChoice, func(v *Value) *Value {
		if v.kind == Choice {
			return al.Settle(w, Pick(w, v))
		}
		return v
	})
}

// Enumerate is like Settle, and also gives a value to each unknown that has only a few.
func (al *Algebra) Enumerate(w *outcome.Walk, v *Value) *Value {
	return al.Rewrite(al.Settle(w, v), HasUnknown, func(v *Value) *Value {
		variable := al.variables[v.hash]
		if variable == nil || len(variable.Domain) == 0 {
			return v
		}
		i := slices.IndexFunc(variable.Domain, func(text string) bool { return w.In(al.Is(variable, text)) })
		return NewText(v.Pos, variable.Domain[max(i, 0)], v)
	})
}

// Rewrite replaces parts of v, outermost first, and evaluates again what holds
// them. replace sees the parts that have the trait, and returns its argument to look inside.
func (al *Algebra) Rewrite(v *Value, trait Trait, replace func(*Value) *Value) *Value {
	if !v.Has(trait) {
		return v
	}
	if other := replace(v); other != v {
		return other
	}
	items := make([]*Value, len(v.Items))
	for i, item := range v.Items {
		items[i] = al.Rewrite(item, trait, replace)
	}
	if slices.Equal(items, v.Items) {
		return v
	}
	return al.rebuild(v, items)
}

func (al *Algebra) rebuild(v *Value, items []*Value) *Value {
	switch v.kind {
	case List:
		return NewList(v.Pos, items)
	case Map:
		entries := make([]Entry, len(items))
		for i, key := range v.Keys() {
			entries[i] = Entry{key, items[i]}
		}
		return NewMap(v.Pos, entries)
	case Concat:
		return al.Concat(v.Pos, items...)
	case Choice:
		cases := make([]Case, len(items))
		for i, guard := range v.Guards() {
			cases[i] = Case{guard, items[i]}
		}
		return al.Choose(v.Pos, cases...)
	case Call:
		return al.Apply(v.Pos, v.Text, items...)
	default:
		return NewFault(v.Pos, v.Text, items...)
	}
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

// Project gives what v holds at a path, in every outcome. The step "*" takes
// every item of a list or map, and may be left out for a list. Inside an
// unknown, the result is another unknown.
func (al *Algebra) Project(v *Value, path ...string) *Value {
	if v == nil || len(path) == 0 {
		return v
	}
	switch {
	case v.kind == Choice, v.kind == List, v.kind == Map && path[0] == "*":
		if v.kind != Choice && path[0] == "*" {
			path = path[1:]
		}
		items := make([]*Value, len(v.Items))
		for i, item := range v.Items {
			items[i] = al.Project(item, path...)
		}
		if !slices.ContainsFunc(items, func(item *Value) bool { return item != nil }) {
			return nil
		}
		return al.rebuild(v, items)
	case v.kind == Map:
		return al.Project(v.Get(path[0]), path[1:]...)
	case v.kind == Void:
		return v
	}
	return NewCall(v.Pos, "part", v, NewText(v.Pos, strings.Join(path, ".")))
}

// Visit calls visit for v and each part of it that has the trait, with the outcomes in which the part counts.
func (al *Algebra) Visit(v *Value, when outcome.Set, trait Trait, visit func(*Value, outcome.Set)) {
	if !v.Has(trait) || when == outcome.Never {
		return
	}
	visit(v, when)
	for i, item := range v.Items {
		if v.kind == Choice && item.Has(trait) {
			al.Visit(item, al.And(when, v.Guards()[i]), trait, visit)
		} else {
			al.Visit(item, when, trait, visit)
		}
	}
}

// Elements lists the items that a "one or many" value may have, each with the
// outcomes in which it does. Unlike a search, this costs only their number.
func (al *Algebra) Elements(v *Value, when outcome.Set) []Case {
	var found []Case
	switch {
	case when == outcome.Never || v == nil || v.kind == Void:
	case v.kind == Choice:
		for i, guard := range v.Guards() {
			found = append(found, al.Elements(v.Items[i], al.And(when, guard))...)
		}
	case v.kind == List:
		for _, item := range v.Items {
			found = append(found, al.Elements(item, when)...)
		}
	case v.IsSplice():
		unvisited := al.Explore(when, func(w *outcome.Walk) {
			for _, item := range al.pieces(v.Items[0].Text, al.Settle(w, v.Items[1])) {
				found = append(found, Case{w.Now(), item})
			}
		})
		if unvisited != outcome.Never {
			found = append(found, Case{unvisited, v})
		}
	case v.kind == Call && v.Text == Split && v.Items[1].Kind() == Unknown: // the same whether or not it is spliced
		found = []Case{{when, v.Items[1]}}
	default:
		found = []Case{{when, v}}
	}
	return found
}

// Each applies f to v or, if v is a Choice, to each of its alternatives.
func (al *Algebra) Each(v *Value, f func(*Value) *Value) *Value {
	if v.Kind() != Choice {
		return f(v)
	}
	items := make([]*Value, len(v.Items))
	for i, item := range v.Items {
		items[i] = f(item)
	}
	return al.rebuild(v, items)
}

// Cases lists the alternatives of v, which is one unless it is a Choice.
func Cases(v *Value) []Case {
	if v.Kind() != Choice {
		return []Case{{outcome.Always, v}}
	}
	cases := make([]Case, len(v.Items))
	for i, guard := range v.Guards() {
		cases[i] = Case{guard, v.Items[i]}
	}
	return cases
}

// OneOf gives the outcomes in which v is one of the texts.
func (al *Algebra) OneOf(v *Value, texts ...string) outcome.Set {
	set := outcome.Never
	for _, c := range Cases(v) {
		if text, known := c.Value.Known(); known && slices.Contains(texts, text) {
			set = al.Or(set, c.When)
		} else if !known && c.Value != nil {
			for _, text := range texts {
				set = al.Or(set, al.And(c.When, al.Equals(c.Value, NewText(c.Value.Pos, text))))
			}
		}
	}
	return set
}
