package change

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// maxDifferences is more than any message lists. Past it, differences of one kind are merged.
const maxDifferences = 100

// difference is one place at which two values differ, in some outcomes.
type difference struct {
	cause *Cause
	when  outcome.Set
	// certain is false if the values only may differ there.
	certain bool
}

// property is the top-level property that contains the difference, or "" if it is in all of them.
func (d difference) property() string { return propertyOf(d.cause.Path) }

// asModify gives the effect that the difference has if it is applied in place.
func (d difference) asModify() Effect {
	return Effect{Action: Modify, Certain: d.certain, When: d.when, Cause: d.cause}
}

// diff lists the differences between a value of the base and one of the head, within some outcomes.
// The path says where the values are in the subject.
func (c *Comparison) diff(about subject, old, now *value.Value, when outcome.Set, path ...string) []difference {
	if cannotDiffer(old, now) {
		return nil
	}
	d := differ{Comparison: c, about: about, path: slices.Clone(path)}
	d.compare(old, now, when)
	return d.found
}

// cannotDiffer reports whether two values are the same, and refer to nothing that could change under them.
func cannotDiffer(old, now *value.Value) bool { return old.Same(now) && !now.Has(changeable) }

// Differ gives the outcomes, among those given, in which a value of the base
// surely differs from one of the head, and those in which it only may.
func (c *Comparison) Differ(old, now *value.Value, within outcome.Set) (certain, possible outcome.Set) {
	for _, d := range c.diff(subject{}, old, now, within) {
		if d.certain {
			certain = c.algebra.Or(certain, d.when)
		} else {
			possible = c.algebra.Or(possible, d.when)
		}
	}
	return certain, c.algebra.Minus(possible, certain)
}

// differ walks two values side by side, and collects their differences.
type differ struct {
	*Comparison
	about subject
	// path leads from the subject to the values that are being compared.
	path []string
	// shown is the pair that a cause shows, while parts or mirrors of it are compared. It is nil at other times.
	shown *valuePair
	// insideMirrors is set while mirrors are compared, so that they are not expanded again.
	insideMirrors bool
	// insideInputs is likewise set while the values of inputs are compared.
	insideInputs bool

	found []difference
	// overflow gives, for each kind, the index in found of the one difference that it has past maxDifferences.
	overflow map[differenceKind]int
}

type valuePair struct{ old, now *value.Value }

// differenceKind is all that rules tell differences apart by.
type differenceKind struct {
	property string
	certain  bool
	// isUpstream is set if the difference comes from another resource.
	isUpstream bool
}

// compare finds the differences between two values, by the method that suits their forms.
func (d *differ) compare(old, now *value.Value, when outcome.Set) {
	if when == outcome.Never {
		return
	}
	switch {
	case old.Same(now):
		d.followReferences(now, when)
	case old.Kind() == value.Choice || now.Kind() == value.Choice:
		d.compareChoices(old, now, when)
	case old.Kind() == value.Map && now.Kind() == value.Map:
		d.compareMaps(old, now, when)
	case old.Kind() == value.List && now.Kind() == value.List:
		d.compareLists(old, now, when)
	default:
		d.compareScalars(old, now, when)
	}
}

// compareAt compares two values that are one step further along the path.
func (d *differ) compareAt(step string, old, now *value.Value, when outcome.Set) {
	d.enter(step)
	d.compare(old, now, when)
	d.leave()
}

func (d *differ) enter(step string) { d.path = append(d.path, step) }

func (d *differ) leave() { d.path = d.path[:len(d.path)-1] }

// showing runs compare, and has the differences that it finds show old and now. The outermost pair wins.
func (d *differ) showing(old, now *value.Value, compare func()) {
	outer := d.shown
	if outer == nil {
		d.shown = &valuePair{old: old, now: now}
	}
	compare()
	d.shown = outer
}

// compareChoices compares each old alternative with each new one that shares an outcome with it.
func (d *differ) compareChoices(old, now *value.Value, when outcome.Set) {
	newCases := value.Cases(now)
	byGuard := make(map[outcome.Set]*value.Value, len(newCases))
	for _, newCase := range newCases {
		byGuard[newCase.When] = newCase.Value
	}
	for _, oldCase := range value.Cases(old) {
		remaining := d.algebra.And(when, oldCase.When)
		// Usually the condition is as it was. Guards do not overlap, so no other alternative needs a look.
		if counterpart, ok := byGuard[oldCase.When]; ok {
			d.compare(oldCase.Value, counterpart, remaining)
			continue
		}
		for _, newCase := range newCases {
			if remaining == outcome.Never {
				break
			}
			both := d.algebra.And(remaining, newCase.When)
			d.compare(oldCase.Value, newCase.Value, both)
			if d.algebra.Guessed(both) {
				// The search has met its bound, so more pairs would only be more guesses.
				d.addPossible(old, now, when)
				return
			}
			remaining = d.algebra.Minus(remaining, both)
		}
	}
}

func (d *differ) compareMaps(old, now *value.Value, when outcome.Set) {
	for _, key := range keysOfBoth(old, now) {
		before := old.Get(key)
		after := now.Get(key)
		if !cannotDiffer(before, after) {
			d.compareAt(key, before, after, when)
		}
	}
}

// keysOfBoth lists the keys that either map has, in order.
func keysOfBoth(old, now *value.Value) []string {
	if slices.Equal(old.Keys(), now.Keys()) {
		return now.Keys()
	}
	keys := slices.Concat(old.Keys(), now.Keys())
	slices.Sort(keys)
	return slices.Compact(keys)
}

// addCertain records that two values at the current path surely differ.
func (d *differ) addCertain(old, now *value.Value, when outcome.Set) { d.addEdit(old, now, when, true) }

// addPossible records that two values at the current path may differ.
func (d *differ) addPossible(old, now *value.Value, when outcome.Set) {
	d.addEdit(old, now, when, false)
}

func (d *differ) addEdit(old, now *value.Value, when outcome.Set, certain bool) {
	kind := differenceKind{property: propertyOf(d.path), certain: certain}
	d.add(kind, when, func() *Cause {
		cause := d.newCause(d.about, slices.Clone(d.path), old, now)
		if d.shown != nil {
			cause.Old = d.shown.old
			cause.New = d.shown.now
		}
		return cause
	})
}

// addUpstream records that the value at the current path differs because an attribute that it reads does.
func (d *differ) addUpstream(upstream difference, when outcome.Set) {
	kind := differenceKind{property: propertyOf(d.path), certain: upstream.certain, isUpstream: true}
	d.add(kind, d.algebra.And(when, upstream.when), func() *Cause {
		return upstream.cause.Via.causeAt(slices.Clone(d.path)...)
	})
}

// add records a difference. A cause is costly to make, so makeCause is not called for one that is merged.
func (d *differ) add(kind differenceKind, when outcome.Set, makeCause func() *Cause) {
	if when == outcome.Never {
		return
	}
	if len(d.found) >= maxDifferences {
		if i, ok := d.overflow[kind]; ok {
			d.found[i].when = d.algebra.Or(d.found[i].when, when)
			return
		}
		if d.overflow == nil {
			d.overflow = map[differenceKind]int{}
		}
		d.overflow[kind] = len(d.found)
	}
	d.found = append(d.found, difference{cause: makeCause(), when: when, certain: kind.certain})
}
