package spec

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// expiry is what one lifecycle rule deletes, whatever its ID or its place in the list.
type expiry struct {
	// kind says what limit measures. What is past the limit goes.
	kind  string
	limit *value.Value
	// The rule takes only what starts with prefix, and passes all of filters.
	prefix  *value.Value
	filters []*value.Value
	// over and under bound the size of what it takes, if they are not nil.
	over, under *value.Value
	// what describes all that, for a message.
	what   string
	unsure bool
}

// unread is the kind of a rule that cannot be read, and so may delete anything.
const unread = "unread"

// isAtMost reports whether one bound is surely no greater than another.
func isAtMost(a, b *value.Value) bool {
	if a.Same(b) {
		return true
	}
	x, xKnown := number(a)
	y, yKnown := number(b)
	return xKnown && yKnown && x <= y
}

// filtersLess reports whether r's filters and sizes let through all that other's do.
func (r expiry) filtersLess(other expiry) bool {
	takesSmaller := r.over == nil || isAtMost(r.over, other.over)
	takesLarger := r.under == nil || isAtMost(other.under, r.under)
	isExtra := func(filter *value.Value) bool { return !slices.ContainsFunc(other.filters, filter.Same) }
	return takesSmaller && takesLarger && !slices.ContainsFunc(r.filters, isExtra)
}

// expiryKey is what a rule asks of another that it reaches: that kind, that start of its prefix, and that filter.
type expiryKey struct {
	kind, prefix string
	// filter is the hash of the rule's rarest filter, or noFilter.
	filter uint64
}

const noFilter = 0

// expiryIndex holds the rules of the base. A bucket may have 1,000, so each of the head's must not try them all.
type expiryIndex struct {
	rules  []expiry
	places map[expiryKey][]int
	// lengths are those of the prefixes, in order.
	lengths         []int
	unknownPrefixes int
	hasUnread       bool
}

func newExpiryIndex(rules []expiry) *expiryIndex {
	uses := map[uint64]int{}
	for _, r := range rules {
		for _, filter := range r.filters {
			uses[filter.Hash()]++
		}
	}
	byUses := func(a, b *value.Value) int { return uses[a.Hash()] - uses[b.Hash()] }

	index := &expiryIndex{rules: rules, places: map[expiryKey][]int{}}
	for i, r := range rules {
		key := expiryKey{kind: r.kind, prefix: r.prefix.Pattern(), filter: noFilter}
		if len(r.filters) > 0 {
			key.filter = slices.MinFunc(r.filters, byUses).Hash()
		}
		index.places[key] = append(index.places[key], i)
		index.lengths = append(index.lengths, len(key.prefix))
		index.hasUnread = index.hasUnread || r.kind == unread
		if r.prefix.Has(value.HasUnknown) {
			index.unknownPrefixes++
		}
	}
	slices.Sort(index.lengths)
	index.lengths = slices.Compact(index.lengths)
	return index
}

// candidates gives the places, in order, of the rules that may delete things of all the sorts that now does.
func (x *expiryIndex) candidates(now expiry) []int {
	filters := []uint64{noFilter}
	for _, filter := range now.filters {
		filters = append(filters, filter.Hash())
	}
	prefix := now.prefix.Pattern()
	var places []int
	for _, length := range x.lengths {
		if length > len(prefix) {
			break
		}
		for _, filter := range filters {
			places = append(places, x.places[expiryKey{now.kind, prefix[:length], filter}]...)
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// judge says whether a rule of the head deletes what no rule of the base did.
func (x *expiryIndex) judge(now expiry) Hit {
	hit := Hit{Found: true, Unsure: now.unsure || now.kind == unread || x.hasUnread, Amount: now.what}
	// An old rule that seems to be about other things may still cover this one, if either prefix is unknown.
	// doubtful counts such rules, until the loop finds that they have a later limit anyway.
	doubtful := x.unknownPrefixes
	prefixIsUnknown := now.prefix.Has(value.HasUnknown)
	if prefixIsUnknown {
		doubtful = len(x.rules)
	}
	var formerLimit *value.Value
	for _, place := range x.candidates(now) {
		old := x.rules[place]
		if !old.filtersLess(now) {
			continue
		}
		if isAtMost(old.limit, now.limit) {
			return Hit{}
		}
		if prefixIsUnknown || old.prefix.Has(value.HasUnknown) {
			doubtful--
		}
		_, oldKnown := number(old.limit)
		_, newKnown := number(now.limit)
		hit.Unsure = hit.Unsure || !oldKnown || !newKnown
		formerLimit = old.limit
	}
	if formerLimit != nil {
		hit.Amount += ", where it was " + plain(formerLimit)
	}
	hit.Unsure = hit.Unsure || doubtful > 0
	return hit
}

// expiresMore finds a rule of the head that deletes what no rule of the base did: the first sure one, or else the
// first.
func expiresMore(read func(*value.Value) []expiry) direction {
	return func(e Edit) Hit {
		before := newExpiryIndex(read(e.Old))
		var first Hit
		for _, now := range read(e.New) {
			hit := before.judge(now)
			if hit.Found && !hit.Unsure {
				return hit
			}
			if !first.Found {
				first = hit
			}
		}
		return first
	}
}
