package spec

import (
	"slices"
	"strings"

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

// reaches reports whether r deletes things of all the sorts that other does.
func (r expiry) reaches(other expiry) bool {
	wider := func(own, theirs *value.Value, sign float64) bool {
		x, xKnown := number(own)
		y, yKnown := number(theirs)
		return own == nil || own.Same(theirs) || xKnown && yKnown && sign*x <= sign*y
	}
	return r.kind == other.kind && wider(r.over, other.over, 1) && wider(r.under, other.under, -1) && strings.HasPrefix(other.prefix.Pattern(), r.prefix.Pattern()) &&
		!slices.ContainsFunc(r.filters, func(filter *value.Value) bool { return !slices.ContainsFunc(other.filters, filter.Same) })
}

// expiresMore finds a rule of the head that deletes what no rule of the base did.
func expiresMore(read func(*value.Value) []expiry) direction {
	return func(e Edit) (worst Hit) {
		before := read(e.Old)
		for _, now := range read(e.New) {
			hit := Hit{Found: true, Unsure: now.unsure || now.kind == "unread", Amount: now.what}
			for _, old := range before {
				was, oldKnown := number(old.limit)
				is, newKnown := number(now.limit)
				switch {
				case old.kind == "unread" && now.kind != old.kind, !old.reaches(now) && (old.prefix.Has(value.HasUnknown) || now.prefix.Has(value.HasUnknown)):
					hit.Unsure = true
				case !old.reaches(now):
				case old.limit.Same(now.limit) || oldKnown && newKnown && was <= is:
					hit.Found = false
				default:
					hit.Unsure, hit.Amount = hit.Unsure || !oldKnown || !newKnown, now.what+", where it was "+plain(old.limit)
				}
			}
			if hit.Found && (!worst.Found || worst.Unsure && !hit.Unsure) {
				worst = hit
			}
		}
		return worst
	}
}
