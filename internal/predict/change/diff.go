package change

import (
	"slices"
	"strconv"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// difference is one place at which two values differ, in some outcomes.
type difference struct {
	cause   *Cause
	when    outcome.Set
	certain bool
}

// property is the top-level property that holds the difference, or "" if it is in all of them.
func (d difference) property() string {
	if len(d.cause.Path) < 2 {
		return ""
	}
	return d.cause.Path[1]
}

// differ walks two values side by side.
type differ struct {
	*Comparison
	about subject
	path  []string
	// shown holds the values as written, while their mirrors or arguments are compared in their place.
	shown    *[2]*value.Value
	expanded bool
	found    []difference
	// latest gives the place in found of the last difference of each kind.
	latest map[kind]int
}

// kind is all that rules tell differences apart by.
type kind struct {
	property          string
	certain, followed bool
}

// add records a difference. Past a number that no message could list, those of a kind are merged.
func (d *differ) add(when outcome.Set, certain, followed bool, cause func() *Cause) {
	const most = 100
	if when == outcome.Never {
		return
	}
	if len(d.found) >= most {
		k := kind{certain: certain, followed: followed}
		if len(d.path) > 1 {
			k.property = d.path[1]
		}
		if i, ok := d.latest[k]; ok {
			d.found[i].when = d.al.Or(d.found[i].when, when)
			return
		} else if d.latest == nil {
			d.latest = map[kind]int{}
		}
		d.latest[k] = len(d.found)
	}
	d.found = append(d.found, difference{cause(), when, certain})
}

func (c *Comparison) diff(about subject, old, now *value.Value, when outcome.Set, path ...string) []difference {
	if old.Same(now) && !now.Has(value.HasRef) {
		return nil
	}
	d := differ{Comparison: c, about: about, path: slices.Clone(path)}
	d.walk(old, now, when)
	return d.found
}

// Differ gives the outcomes, among those given, in which a value of the base
// surely differs from one of the head, and those in which it only may.
func (c *Comparison) Differ(old, now *value.Value, within outcome.Set) (certain, possible outcome.Set) {
	for _, d := range c.diff(subject{}, old, now, within) {
		if d.certain {
			certain = c.al.Or(certain, d.when)
		} else {
			possible = c.al.Or(possible, d.when)
		}
	}
	return certain, c.al.Minus(possible, certain)
}

func (d *differ) emit(old, now *value.Value, when outcome.Set, certain bool) {
	d.add(when, certain, false, func() *Cause {
		cause := d.cause(d.about, slices.Clone(d.path), old, now)
		if d.shown != nil {
			cause.Old, cause.New = d.shown[0], d.shown[1]
		}
		return cause
	})
}

// inside runs f one step further along the path.
func (d *differ) inside(step string, f func()) {
	d.path = append(d.path, step)
	f()
	d.path = d.path[:len(d.path)-1]
}

// showing runs f with differences described by the values given, unless some already stand in.
func (d *differ) showing(old, now *value.Value, f func()) {
	outer := d.shown
	if outer == nil {
		d.shown = &[2]*value.Value{old, now}
	}
	f()
	d.shown = outer
}

func index(i int) string { return "[" + strconv.Itoa(i) + "]" }

func (d *differ) walk(old, now *value.Value, when outcome.Set) {
	switch {
	case when == outcome.Never:
	case old.Same(now):
		d.moved(now, when)
	case old.Kind() == value.Choice || now.Kind() == value.Choice:
		d.choices(old, now, when)
	case old.Kind() == value.Map && now.Kind() == value.Map:
		d.maps(old, now, when)
	case old.Kind() == value.List && now.Kind() == value.List:
		d.lists(old, now, when)
	default:
		d.scalars(old, now, when)
	}
}

func (d *differ) choices(old, now *value.Value, when outcome.Set) {
	after := value.Cases(now)
	byGuard := make(map[outcome.Set]*value.Value, len(after))
	for _, c := range after {
		byGuard[c.When] = c.Value
	}
	for _, before := range value.Cases(old) {
		rest := d.al.And(when, before.When)
		if counterpart, ok := byGuard[before.When]; ok {
			d.walk(before.Value, counterpart, rest)
			continue
		}
		for _, c := range after {
			if rest == outcome.Never {
				break
			}
			both := d.al.And(rest, c.When)
			d.walk(before.Value, c.Value, both)
			if d.al.Guessed(both) { // the search has met its bound, so more pairs would only be more guesses
				d.emit(old, now, when, false)
				return
			}
			rest = d.al.Minus(rest, both)
		}
	}
}

func (d *differ) maps(old, now *value.Value, when outcome.Set) {
	keys := now.Keys()
	if !slices.Equal(keys, old.Keys()) {
		keys = slices.Concat(old.Keys(), keys)
		slices.Sort(keys)
		keys = slices.Compact(keys)
	}
	for _, key := range keys {
		if before, after := old.Get(key), now.Get(key); !before.Same(after) || after.Has(value.HasRef) {
			d.inside(key, func() { d.walk(before, after, when) })
		}
	}
}

func (d *differ) lists(old, now *value.Value, when outcome.Set) {
	before, after, start := old.Items, now.Items, 0
	pair := func(i int, a, b *value.Value, when outcome.Set) {
		d.inside(index(i), func() { d.walk(a, b, when) })
	}
	for ; len(before) > 0 && len(after) > 0 && before[0].Same(after[0]); start++ {
		pair(start, before[0], after[0], when)
		before, after = before[1:], after[1:]
	}
	for len(before) > 0 && len(after) > 0 && before[len(before)-1].Same(after[len(after)-1]) {
		pair(start+len(after)-1, before[len(before)-1], after[len(after)-1], when)
		before, after = before[:len(before)-1], after[:len(after)-1]
	}
	compare := func(before, after []*value.Value, when outcome.Set) {
		if len(before) != len(after) {
			d.emit(old, now, when, true)
			return
		}
		for i := range after {
			pair(start+i, before[i], after[i], when)
		}
	}
	optional := 0
	for _, item := range slices.Concat(before, after) {
		if d.al.Present(item) != outcome.Always {
			optional++
		}
	}
	const worthSearching = 10 // optional items; each may double the cases
	switch {
	case optional == 0 || slices.EqualFunc(before, after, func(a, b *value.Value) bool { return d.al.Present(a) == d.al.Present(b) }):
		compare(before, after, when)
	case optional <= worthSearching:
		unvisited := d.al.Explore(when, func(w *outcome.Walk) {
			a, b := d.al.Compact(w, before), d.al.Compact(w, after)
			compare(a, b, w.Now())
		})
		d.emit(old, now, unvisited, false)
	default:
		d.longLists(old, now, before, after, when)
	}
}

// longLists finds a difference wherever an item has no equal on the other side, or the rest change places.
func (d *differ) longLists(old, now *value.Value, before, after []*value.Value, when outcome.Set) {
	differs := outcome.Never
	common := func(items, others []*value.Value) []*value.Value {
		left := map[uint64]int{}
		for _, item := range others {
			left[item.Hash()]++
		}
		return slices.DeleteFunc(slices.Clone(items), func(item *value.Value) bool {
			if left[item.Hash()]--; left[item.Hash()] < 0 {
				differs = d.al.Or(differs, d.al.Present(item))
			}
			return left[item.Hash()] < 0
		})
	}
	before, after = common(before, after), common(after, before)
	if !slices.EqualFunc(before, after, (*value.Value).Same) {
		differs = outcome.Always
	}
	d.emit(old, now, d.al.And(when, differs), true)
	for _, item := range after {
		d.moved(item, when)
	}
}
