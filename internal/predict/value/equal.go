package value

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
)

// Equals gives the outcomes in which two values are equal, as Fn::Equals would find.
func (al *Algebra) Equals(a, b *Value) outcome.Set {
	if a.Same(b) {
		return outcome.Always
	}
	equal := outcome.Never
	unvisited := al.Explore(outcome.Always, func(w *outcome.Walk) {
		equalHere := al.equalsWithoutChoices(w, al.InOutcome(w, a), al.InOutcome(w, b))
		equal = al.Or(equal, al.And(w.Now(), equalHere))
	})
	if unvisited != outcome.Never {
		guess := al.And(unvisited, al.GiveUp())
		equal = al.Or(equal, guess)
	}
	return equal
}

// equalsWithoutChoices is Equals for two values that contain no Choice.
func (al *Algebra) equalsWithoutChoices(w *outcome.Walk, a, b *Value) outcome.Set {
	if a.Same(b) {
		return outcome.Always
	}
	areBothKnown := !a.Has(HasUnknown) && !b.Has(HasUnknown)
	if areBothKnown || a.isMissing() || b.isMissing() {
		return outcome.Never
	}
	left, right, _ := Trim(a, b)
	if CannotMatch(left, right) {
		return outcome.Never
	}
	// One symbol against known text is a question about that symbol: "${Env}-db" equals "prod-db" if Env is "prod".
	if _, isKnown := knownText(right); isKnown && len(left) == 1 {
		return al.symbolEquals(left[0], right)
	}
	if _, isKnown := knownText(left); isKnown && len(right) == 1 {
		return al.symbolEquals(right[0], left)
	}
	// A symbol that has only a few values can be tried with each.
	enumeratedA := al.Enumerate(w, a)
	enumeratedB := al.Enumerate(w, b)
	if enumeratedA != a || enumeratedB != b {
		return al.equalsWithoutChoices(w, enumeratedA, enumeratedB)
	}
	return al.equalityFlag(a, b)
}

func (v *Value) isMissing() bool { return v == nil || v.kind == Void }

// symbolEquals gives the outcomes in which a symbol has the text of a run that is known.
func (al *Algebra) symbolEquals(symbol *Value, run []*Value) outcome.Set {
	text, _ := knownText(run)
	variable := al.Variable(symbol)
	if slices.ContainsFunc(run, (*Value).IsHidden) {
		variable.Conceal(text)
	}
	return al.Is(variable, text)
}

// equalityFlag stands for an equality that cannot be worked out. A pair has the same flag in either order.
func (al *Algebra) equalityFlag(a, b *Value) outcome.Set {
	pair := mix(min(a.hash, b.hash), max(a.hash, b.hash))
	flag, ok := al.equalities[pair]
	if !ok {
		flag = al.Flag(a.Label()+" equals "+b.Label(), a.Label()+" differs from "+b.Label())
		al.equalities[pair] = flag
	}
	return flag
}

// OneOf gives the outcomes in which v is one of the texts.
func (al *Algebra) OneOf(v *Value, texts ...string) outcome.Set {
	matches := outcome.Never
	for _, alternative := range Cases(v) {
		if alternative.Value == nil {
			continue
		}
		if known, isKnown := alternative.Value.Known(); isKnown {
			if slices.Contains(texts, known) {
				matches = al.Or(matches, alternative.When)
			}
			continue
		}
		for _, text := range texts {
			equal := al.Equals(alternative.Value, NewText(alternative.Value.Pos, text))
			matches = al.Or(matches, al.And(alternative.When, equal))
		}
	}
	return matches
}
