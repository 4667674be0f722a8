package value

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
)

// Equals gives the outcomes in which two values are equal, as Fn::Equals would find.
func (al *Algebra) Equals(a, b *Value) outcome.Set {
	if a.Same(b) {
		return outcome.Always
	}
	equal := outcome.Never
	unvisited := al.Explore(outcome.Always, func(w *outcome.Walk) {
		set := al.equalsSettled(w, al.Settle(w, a), al.Settle(w, b))
		equal = al.Or(equal, al.And(w.Now(), set))
	})
	if unvisited != outcome.Never {
		equal = al.Or(equal, al.And(unvisited, al.GiveUp()))
	}
	return equal
}

func (al *Algebra) equalsSettled(w *outcome.Walk, a, b *Value) outcome.Set {
	switch {
	case a.Same(b):
		return outcome.Always
	case a == nil || b == nil || a.kind == Void || b.kind == Void || !a.Has(HasUnknown) && !b.Has(HasUnknown):
		return outcome.Never
	}
	left, right, _ := Trim(a, b)
	if CannotMatch(left, right) {
		return outcome.Never
	}
	for _, pair := range [][2][]*Value{{left, right}, {right, left}} {
		if text, known := knownText(pair[1]); known && len(pair[0]) == 1 {
			variable := al.Variable(pair[0][0])
			if slices.ContainsFunc(pair[1], (*Value).IsHidden) {
				variable.Conceal(text)
			}
			return al.Is(variable, text)
		}
	}
	if x, y := al.Enumerate(w, a), al.Enumerate(w, b); x != a || y != b {
		return al.equalsSettled(w, x, y)
	}
	key := mix(min(a.hash, b.hash), max(a.hash, b.hash))
	if _, ok := al.flags[key]; !ok {
		al.flags[key] = al.Flag(a.Label()+" equals "+b.Label(), a.Label()+" differs from "+b.Label())
	}
	return al.flags[key]
}

func knownText(parts []*Value) (string, bool) {
	if len(parts) == 0 {
		return "", true
	}
	return parts[0].Str(), len(parts) == 1 && parts[0].kind == Text
}

// Trim takes what two scalars start and end with off both, and returns what
// is left of each and the symbols that were taken off.
func Trim(a, b *Value) (left, right, shared []*Value) {
	left, right = slices.Clone(a.Parts()), slices.Clone(b.Parts())
	for len(left) > 0 && len(right) > 0 && left[0].Same(right[0]) {
		shared = append(shared, right[0])
		left, right = left[1:], right[1:]
	}
	for len(left) > 0 && len(right) > 0 && last(left).Same(last(right)) {
		shared = append(shared, last(right))
		left, right = left[:len(left)-1], right[:len(right)-1]
	}
	if len(left) > 0 && len(right) > 0 && left[0].kind == Text && right[0].kind == Text {
		x, y, n := left[0].Text, right[0].Text, 0
		for n < len(x) && n < len(y) && x[n] == y[n] {
			n++
		}
		for n > 0 && n < len(x) && !utf8.RuneStart(x[n]) {
			n--
		}
		left, right = replacePart(left, 0, x[n:]), replacePart(right, 0, y[n:])
	}
	if len(left) > 0 && len(right) > 0 && last(left).kind == Text && last(right).kind == Text {
		x, y, n := last(left).Text, last(right).Text, 0
		for n < len(x) && n < len(y) && x[len(x)-1-n] == y[len(y)-1-n] {
			n++
		}
		for n > 0 && !utf8.RuneStart(x[len(x)-n]) {
			n--
		}
		left, right = replacePart(left, len(left)-1, x[:len(x)-n]), replacePart(right, len(right)-1, y[:len(y)-n])
	}
	return left, right, shared
}

func last(parts []*Value) *Value { return parts[len(parts)-1] }

func replacePart(parts []*Value, i int, text string) []*Value {
	if text == "" {
		return slices.Delete(parts, i, i+1)
	}
	parts[i] = NewText(parts[i].Pos, text, parts[i])
	return parts
}

// CannotMatch reports whether no values of their symbols make two trimmed runs equal.
func CannotMatch(left, right []*Value) bool {
	if len(left) == 0 || len(right) == 0 {
		return slices.ContainsFunc(append(left, right...), neverEmpty)
	}
	if left[0].kind == Text && right[0].kind == Text || last(left).kind == Text && last(right).kind == Text {
		return true
	}
	return lacksText(left, right) || lacksText(right, left)
}

func neverEmpty(v *Value) bool {
	return v.kind == Text || v.kind == Ref && v.Attr() == "" || v.kind == Unknown && strings.Contains(v.Text, "AWS::")
}

// lacksText reports whether known is plain text without the pieces of text in pattern, in order.
func lacksText(known, pattern []*Value) bool {
	text, ok := knownText(known)
	for _, part := range pattern {
		if ok && part.kind == Text {
			_, rest, found := strings.Cut(text, part.Text)
			if !found {
				return true
			}
			text = rest
		}
	}
	return false
}

// SameSymbols reports whether two runs hold the same unknowns, in any order and around any text.
func SameSymbols(left, right []*Value) bool {
	symbols := func(parts []*Value) []uint64 {
		var hashes []uint64
		for _, part := range parts {
			if part.kind != Text {
				hashes = append(hashes, part.hash)
			}
		}
		slices.Sort(hashes)
		return hashes
	}
	return slices.Equal(symbols(left), symbols(right))
}
