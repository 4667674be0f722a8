package value

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file treats a scalar as a run: a sequence of parts, each of which is known text or a symbol.

// Parts gives a scalar as a run of known text and symbols, with no empty text.
func (v *Value) Parts() []*Value {
	switch {
	case v == nil:
		return nil
	case v.kind == Text && v.Text == "":
		return nil
	case v.kind == Concat:
		return v.Items
	default:
		return []*Value{v}
	}
}

// Concat joins text. Absent parts add nothing. Known text that comes together is merged into one part,
// so the result does not depend on how the author cut it up.
func (al *Algebra) Concat(pos template.Pos, scalars ...*Value) *Value {
	al.charge(pos, concatCost(scalars))
	if al.err != nil {
		return tooLarge(pos)
	}
	var parts []*Value
	var texts []*Value // This is the known text since the last symbol.
	for _, scalar := range scalars {
		for _, part := range scalar.Parts() {
			switch part.kind {
			case Void:
				return part
			case Text:
				texts = append(texts, part)
			default:
				parts = appendMerged(parts, pos, texts)
				parts = append(parts, part)
				texts = nil
			}
		}
	}
	parts = appendMerged(parts, pos, texts)
	if len(parts) == 0 {
		return NewText(pos, "")
	}
	// A lone part is the result, unless it may be absent: the result is then empty text, and not absent.
	if len(parts) == 1 && al.Present(parts[0]) == outcome.Always {
		return parts[0]
	}
	return seal(&Value{kind: Concat, Items: parts, Pos: pos})
}

func concatCost(scalars []*Value) int {
	cost := 0
	for _, scalar := range scalars {
		if scalar != nil {
			cost += scalar.Size() + partCost*max(len(scalar.Items), 1)
		}
	}
	return cost
}

// appendMerged appends some known texts, if there are any, as one part.
func appendMerged(parts []*Value, pos template.Pos, texts []*Value) []*Value {
	switch len(texts) {
	case 0:
		return parts
	case 1:
		return append(parts, texts[0])
	}
	var merged strings.Builder
	for _, text := range texts {
		merged.WriteString(text.Text)
	}
	return append(parts, NewText(pos, merged.String(), texts...))
}

// Trim takes what two scalars start and end with off both. It returns what is left of each, and the whole parts that
// were taken off. For "${Env}-db-old" and "${Env}-db-${Name}", it returns "old", Name and Env.
func Trim(a, b *Value) (left, right, shared []*Value) {
	left = slices.Clone(a.Parts())
	right = slices.Clone(b.Parts())
	for neitherIsEmpty(left, right) && left[0].Same(right[0]) {
		shared = append(shared, right[0])
		left = left[1:]
		right = right[1:]
	}
	for neitherIsEmpty(left, right) && last(left).Same(last(right)) {
		shared = append(shared, last(right))
		left = left[:len(left)-1]
		right = right[:len(right)-1]
	}
	if bothStartWithText(left, right) {
		common := commonPrefixBytes(left[0].Text, right[0].Text)
		left = cutStart(left, common)
		right = cutStart(right, common)
	}
	if bothEndWithText(left, right) {
		common := commonSuffixBytes(last(left).Text, last(right).Text)
		left = cutEnd(left, common)
		right = cutEnd(right, common)
	}
	return left, right, shared
}

func last(run []*Value) *Value { return run[len(run)-1] }

func neitherIsEmpty(left, right []*Value) bool { return len(left) > 0 && len(right) > 0 }

func bothStartWithText(left, right []*Value) bool {
	return neitherIsEmpty(left, right) && left[0].kind == Text && right[0].kind == Text
}

func bothEndWithText(left, right []*Value) bool {
	return neitherIsEmpty(left, right) && last(left).kind == Text && last(right).kind == Text
}

// commonPrefixBytes measures what two texts start with alike, in whole characters.
func commonPrefixBytes(a, b string) int {
	n := 0
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	for n > 0 && n < len(a) && !utf8.RuneStart(a[n]) {
		n--
	}
	return n
}

// commonSuffixBytes measures what two texts end with alike, in whole characters.
func commonSuffixBytes(a, b string) int {
	n := 0
	for n < min(len(a), len(b)) && a[len(a)-1-n] == b[len(b)-1-n] {
		n++
	}
	for n > 0 && !utf8.RuneStart(a[len(a)-n]) {
		n--
	}
	return n
}

// cutStart takes n bytes off the text that a run starts with.
func cutStart(run []*Value, n int) []*Value { return replaceText(run, 0, run[0].Text[n:]) }

// cutEnd takes n bytes off the text that a run ends with.
func cutEnd(run []*Value, n int) []*Value {
	text := last(run).Text
	return replaceText(run, len(run)-1, text[:len(text)-n])
}

// replaceText gives a part other text, in place, or removes the part if that is empty.
func replaceText(run []*Value, i int, text string) []*Value {
	if text == "" {
		return slices.Delete(run, i, i+1)
	}
	run[i] = NewText(run[i].Pos, text, run[i])
	return run
}

// CannotMatch reports whether no values of their symbols make two trimmed runs equal.
func CannotMatch(left, right []*Value) bool {
	switch {
	case len(left) == 0:
		return slices.ContainsFunc(right, isNeverEmpty)
	case len(right) == 0:
		return slices.ContainsFunc(left, isNeverEmpty)
	case bothStartWithText(left, right) || bothEndWithText(left, right):
		return true // They are trimmed, so those texts differ.
	default:
		return lacksTextOf(left, right) || lacksTextOf(right, left)
	}
}

// isNeverEmpty reports whether a part is known text, a resource's Ref or a pseudo parameter.
func isNeverEmpty(part *Value) bool {
	switch part.kind {
	case Text:
		return true
	case Ref:
		return part.Attr() == ""
	case Unknown:
		return strings.Contains(part.Text, "AWS::")
	default:
		return false
	}
}

// lacksTextOf reports whether a run is known text that does not contain, in order, the known parts of a pattern.
// For example, "orders" lacks the "-" of "${Env}-${Name}".
func lacksTextOf(run, pattern []*Value) bool {
	text, isKnown := knownText(run)
	if !isKnown {
		return false
	}
	for _, part := range pattern {
		if part.kind != Text {
			continue
		}
		_, rest, found := strings.Cut(text, part.Text)
		if !found {
			return true
		}
		text = rest
	}
	return false
}

// knownText gives the text of a run that has no symbols.
func knownText(run []*Value) (string, bool) {
	switch len(run) {
	case 0:
		return "", true
	case 1:
		return run[0].Known()
	default:
		return "", false
	}
}

// SameSymbols reports whether two runs contain the same symbols, in any order and around any text.
func SameSymbols(left, right []*Value) bool {
	return slices.Equal(sortedSymbols(left), sortedSymbols(right))
}

func sortedSymbols(run []*Value) []uint64 {
	var hashes []uint64
	for _, part := range run {
		if part.kind != Text {
			hashes = append(hashes, part.hash)
		}
	}
	slices.Sort(hashes)
	return hashes
}
