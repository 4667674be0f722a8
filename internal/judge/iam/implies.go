package iam

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// implies reports whether every request that meets a also meets b. It may say no wrongly, but never yes.
func (e *Engine) implies(a, b Condition) bool {
	isComparable := strings.EqualFold(a.Key, b.Key) && a.qualifier == b.qualifier && a.negated == b.negated
	if !isComparable {
		return false
	}
	if a.isMetWhenAbsent() && !b.isMetWhenAbsent() {
		return false
	}
	if a.negated {
		// The values are what is excluded, and a must exclude all that b does.
		return e.valuesWithin(b, a)
	}
	return e.valuesWithin(a, b)
}

// valuesWithin reports whether each value of inner lies within some value of outer.
func (e *Engine) valuesWithin(inner, outer Condition) bool {
	for _, innerValue := range inner.Values {
		isWithin := slices.ContainsFunc(outer.Values, func(outerValue Pattern) bool {
			return e.valueWithin(inner.operator, innerValue.Text, outer.operator, outerValue.Text)
		})
		if !isWithin {
			return false
		}
	}
	return true
}

// valueWithin reports whether all that matches inner under its operator also matches outer under its own.
// A * or ? here is always a wildcard: under StringEquals they were made literal when the policy was read.
func (e *Engine) valueWithin(innerOp operator, inner string, outerOp operator, outer string) bool {
	if !e.chargeMatch(outer, inner) {
		return false
	}
	if innerOp == outerOp && inner == outer {
		return true
	}
	innerIsText := innerOp.family == caseSensitiveText || innerOp.family == arn
	sameFamily := innerOp.family == outerOp.family
	switch outerOp.family {
	case caselessText:
		innerIsOneText := innerOp.family == caseSensitiveText && !wildcard.Has(inner)
		return (sameFamily || innerIsOneText) && strings.EqualFold(inner, outer)
	case caseSensitiveText:
		return innerIsText && wildcard.Covers(outer, inner)
	case arn:
		return innerIsText && e.covers(outer, inner)
	case address:
		return sameFamily && e.matchValue(outerOp, inner, outer) == yes
	case null:
		return sameFamily && strings.EqualFold(inner, outer)
	default:
		return sameFamily && rangeWithin(innerOp, inner, outerOp, outer)
	}
}

// rangeWithin compares two ranges of numbers or dates. For example, "at most 5" lies within "less than 9".
func rangeWithin(innerOp operator, innerBound string, outerOp operator, outerBound string) bool {
	order, ok := compareMagnitudes(innerOp.family, innerBound, outerBound)
	if !ok {
		return false
	}
	boundFits := !innerOp.equal || outerOp.accepts(order)
	lowerValuesFit := !innerOp.below || outerOp.below && order <= 0
	higherValuesFit := !innerOp.above || outerOp.above && order >= 0
	return boundFits && lowerValuesFit && higherValuesFit
}
