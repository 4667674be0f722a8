package change

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// maxOptionalItems is how many optional items are tried in every combination. Each may double the cases.
const maxOptionalItems = 10

// listEdit is the part of two lists that is left when the items that both start and end with are taken off.
type listEdit struct {
	// oldList and newList are the whole lists.
	oldList, newList *value.Value
	// start is the index, in the whole lists, of the first item that is left.
	start              int
	oldItems, newItems []*value.Value
}

// compareLists compares two lists. An item is optional if it is AWS::NoValue in some outcomes. The items after it
// then move up, so which items face each other depends on the outcome.
func (d *differ) compareLists(old, now *value.Value, when outcome.Set) {
	prefix, suffix := commonEnds(old.Items, now.Items, (*value.Value).Same)
	// The items at the ends read the same, but what they refer to may change.
	for i := range prefix {
		d.followReferencesOfItem(now, i, when)
	}
	for i := range suffix {
		d.followReferencesOfItem(now, len(now.Items)-1-i, when)
	}
	edit := listEdit{
		oldList:  old,
		newList:  now,
		start:    prefix,
		oldItems: old.Items[prefix : len(old.Items)-suffix],
		newItems: now.Items[prefix : len(now.Items)-suffix],
	}
	optional := d.countOptional(edit.oldItems) + d.countOptional(edit.newItems)
	switch {
	case optional == 0 || slices.EqualFunc(edit.oldItems, edit.newItems, d.arePresentTogether):
		d.compareByPosition(edit, when)
	case optional <= maxOptionalItems:
		d.compareInEachOutcome(edit, when)
	default:
		d.compareByMembership(edit, when)
	}
}

// commonEnds counts the items that two lists start with alike, and those of the rest that they end with alike.
func commonEnds[T any](a, b []T, same func(T, T) bool) (prefix, suffix int) {
	shorter := min(len(a), len(b))
	for prefix < shorter && same(a[prefix], b[prefix]) {
		prefix++
	}
	for prefix+suffix < shorter && same(a[len(a)-1-suffix], b[len(b)-1-suffix]) {
		suffix++
	}
	return prefix, suffix
}

func (d *differ) countOptional(items []*value.Value) int {
	count := 0
	for _, item := range items {
		if d.algebra.Present(item) != outcome.Always {
			count++
		}
	}
	return count
}

// arePresentTogether reports whether two items are present in just the same outcomes.
func (d *differ) arePresentTogether(a, b *value.Value) bool {
	return d.algebra.Present(a) == d.algebra.Present(b)
}

// compareByPosition compares the items that have the same index. Lists of different lengths differ as a whole.
func (d *differ) compareByPosition(edit listEdit, when outcome.Set) {
	if len(edit.oldItems) != len(edit.newItems) {
		d.addCertain(edit.oldList, edit.newList, when)
		return
	}
	for i := range edit.newItems {
		d.compareAt(indexStep(edit.start+i), edit.oldItems[i], edit.newItems[i], when)
	}
}

// compareInEachOutcome compares by position once for each combination of the optional items.
func (d *differ) compareInEachOutcome(edit listEdit, when outcome.Set) {
	unvisited := d.algebra.Explore(when, func(w *outcome.Walk) {
		present := edit
		present.oldItems = d.algebra.PresentItems(w, edit.oldItems)
		present.newItems = d.algebra.PresentItems(w, edit.newItems)
		d.compareByPosition(present, w.Now())
	})
	d.addPossible(edit.oldList, edit.newList, unvisited)
}

// compareByMembership needs no search. The lists differ wherever an item with no equal on the other side is present,
// and everywhere if the other items change places.
func (d *differ) compareByMembership(edit listEdit, when outcome.Set) {
	oldShared, removed := splitShared(edit.oldItems, edit.newItems)
	newShared, added := splitShared(edit.newItems, edit.oldItems)
	differs := outcome.Never
	for _, item := range append(removed, added...) {
		differs = d.algebra.Or(differs, d.algebra.Present(item))
	}
	isReordered := !slices.EqualFunc(oldShared, newShared, (*value.Value).Same)
	if isReordered {
		differs = outcome.Always
	}
	d.addCertain(edit.oldList, edit.newList, d.algebra.And(when, differs))
	for _, item := range newShared {
		d.followReferences(item, when)
	}
}

// splitShared separates the items that have an equal among others from those that do not. Each equal is used once.
func splitShared(items, others []*value.Value) (shared, own []*value.Value) {
	unmatched := map[uint64]int{}
	for _, other := range others {
		unmatched[other.Hash()]++
	}
	shared = make([]*value.Value, 0, len(items))
	for _, item := range items {
		if unmatched[item.Hash()] == 0 {
			own = append(own, item)
			continue
		}
		unmatched[item.Hash()]--
		shared = append(shared, item)
	}
	return shared, own
}
