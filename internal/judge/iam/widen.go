package iam

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Gain is access that one set of statements gives and an earlier one did not.
type Gain struct {
	// Statement has one action, one resource and one principal. If it is a Deny, it is one that no longer applies.
	Statement
	// ChangedKey names a condition key, if the condition on it is all that stood in the way.
	ChangedKey string
	// OtherValue is set if that condition now admits a different value, as opposed to being wider or gone.
	OtherValue bool
	// Edited is where the part that is new was written.
	Edited template.Pos
}

// LoosensCondition reports whether the gain comes from a condition that is wider than it was, or gone.
func (g Gain) LoosensCondition() bool { return g.ChangedKey != "" && !g.OtherValue }

// maxGains is where Widened stops. It is twice as many as the actions of ReadOnlyAccess.
const maxGains = 5000

// Widened lists what head allows that base did not, and what base denied that
// head does not. If a request goes from denied to allowed, the list is not empty.
func (e *Engine) Widened(space *outcome.Space, base, head []Statement) []Gain {
	baseAllows, baseDenies := byEffect(base)
	headAllows, headDenies := byEffect(head)
	gains := e.appendGains(nil, space, headAllows, baseAllows, headDenies)
	return e.appendGains(gains, space, baseDenies, headDenies, nil)
}

// appendGains adds a gain for each part of the statements that neither their counterparts nor the overrides cover.
// The counterparts are the other side's statements of the same effect. The overrides are Denies that beat an Allow.
func (e *Engine) appendGains(
	gains []Gain, space *outcome.Space, statements, counterparts, overrides []Statement,
) []Gain {
	for _, s := range statements {
		isUnchanged := slices.ContainsFunc(counterparts, func(other Statement) bool {
			return e.chargeComparison() && sameStatement(s, other)
		})
		if isUnchanged {
			continue
		}
		for part := range parts(s) {
			if e.IsOverLimit() || len(gains) >= maxGains {
				return gains
			}
			part.When = e.uncoveredOutcomes(space, part, counterparts)
			if part.When != outcome.Never {
				part.When = e.uncoveredOutcomes(space, part, overrides)
			}
			if part.When != outcome.Never {
				gains = append(gains, e.explain(part, counterparts))
			}
		}
	}
	return gains
}

// Uncovered reports whether the statements of the same effect, together, leave out some of s.
// Past the limit on work, it says no.
func (e *Engine) Uncovered(space *outcome.Space, s Statement, statements []Statement) bool {
	sameEffect := slices.DeleteFunc(slices.Clone(statements), func(other Statement) bool {
		return other.Deny != s.Deny
	})
	for part := range parts(s) {
		if e.IsOverLimit() {
			return false
		}
		if e.uncoveredOutcomes(space, part, sameEffect) != outcome.Never {
			return !e.IsOverLimit()
		}
	}
	return false
}

// uncoveredOutcomes gives the outcomes that have part, and have no statement that covers all of it.
func (e *Engine) uncoveredOutcomes(space *outcome.Space, part Statement, statements []Statement) outcome.Set {
	e.chargeComparison()
	when := part.When
	for _, s := range statements {
		if when == outcome.Never || e.IsOverLimit() {
			break
		}
		if e.Reaches(s, part) && e.unmetCondition(s, part) == nil {
			when = space.Minus(when, s.When)
		}
	}
	return when
}

// unmetCondition gives a condition of s that the conditions of part do not guarantee, or nil.
func (e *Engine) unmetCondition(s, part Statement) *Condition {
	for i, needed := range s.Conditions {
		isGuaranteed := slices.ContainsFunc(part.Conditions, func(given Condition) bool {
			return !e.chargeComparison() || e.implies(given, needed)
		})
		if !isGuaranteed {
			return &s.Conditions[i]
		}
	}
	return nil
}

// explain finds which element of a gain is new, by looking for a counterpart that differs in that alone.
func (e *Engine) explain(part Statement, counterparts []Statement) Gain {
	gain := Gain{Statement: part, Edited: part.Pos}
	for _, s := range counterparts {
		coversAction := e.elementCovers(s.Actions, part.Actions, strings.ToLower)
		coversResource := e.elementCovers(s.Resources, part.Resources, asIs)
		coversPrincipal := e.elementCovers(s.Principals, part.Principals, asIs)
		switch {
		case coversAction && coversResource && coversPrincipal:
			return e.explainByCondition(part, s, counterparts)
		case coversAction && coversResource:
			gain.Edited = firstPos(part.Principals.List, part.Pos)
		case coversResource && coversPrincipal:
			gain.Edited = firstPos(part.Actions.List, part.Pos)
		case coversAction && coversPrincipal:
			gain.Edited = firstPos(part.Resources.List, part.Pos)
		}
	}
	return gain
}

// explainByCondition explains a gain that the counterpart closest covers in all but its conditions or its outcomes.
func (e *Engine) explainByCondition(part, closest Statement, counterparts []Statement) Gain {
	gain := Gain{Statement: part, Edited: part.Pos}
	if unmet := e.unmetCondition(closest, part); unmet != nil {
		gain.ChangedKey = unmet.Key
	}
	for _, c := range part.Conditions {
		if strings.EqualFold(c.Key, gain.ChangedKey) {
			gain.Edited = firstPos(c.Values, part.Pos)
			gain.OtherValue = e.admitsOnlyOtherValues(c, part, counterparts)
		}
	}
	return gain
}

// admitsOnlyOtherValues reports whether a condition of part admits none of the values that its counterparts named.
// That is so when "main" becomes "release", but not when it becomes "ma*".
func (e *Engine) admitsOnlyOtherValues(c Condition, part Statement, counterparts []Statement) bool {
	if c.negated || c.isMetWhenAbsent() {
		return false
	}
	for _, other := range counterparts {
		if e.chargeComparison() && e.Reaches(other, part) && e.admitsAnyValueOf(c, other.Conditions) {
			return false
		}
	}
	return true
}

// admitsAnyValueOf reports whether c is met by some value that one of the conditions names.
func (e *Engine) admitsAnyValueOf(c Condition, conditions []Condition) bool {
	for _, other := range conditions {
		for i := range other.Values {
			single := other
			single.Values = other.Values[i : i+1]
			if e.implies(single, c) {
				return true
			}
		}
	}
	return false
}

// firstPos gives the place of the first pattern, or the fallback if there is none.
func firstPos(patterns []Pattern, fallback template.Pos) template.Pos {
	if len(patterns) == 0 {
		return fallback
	}
	return patterns[0].Pos
}
