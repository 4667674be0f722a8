package spec

import (
	"strconv"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// Effect is what an edit does to a resource.
type Effect uint8

// The effects of an edit. The zero Effect is none of them, so that a row which leaves out its verdict fails a test.
const (
	InPlace Effect = iota + 1
	Replaces
	// Refused is an edit that CloudFormation or the service rejects.
	Refused
)

// Verdict is the effect of one edit.
type Verdict struct {
	Effect Effect
	// Unsure is set if the edit may also be made in place.
	Unsure bool
	// Why is a clause that completes a message, and Advice a sentence that says what to do.
	Why, Advice string
}

var (
	inPlace    = Verdict{Effect: InPlace}
	replaces   = Verdict{Effect: Replaces}
	mayReplace = Verdict{Effect: Replaces, Unsure: true}
	refused    = Verdict{Effect: Refused}
	mayRefuse  = Verdict{Effect: Refused, Unsure: true}
)

const fixedAtCreation = "it is fixed at creation, so the resource is replaced or else the update fails"

func (v Verdict) because(why string) Verdict {
	v.Why = why
	return v
}

func (v Verdict) advising(advice string) Verdict {
	v.Advice = advice
	return v
}

func replacesIf(condition bool) Verdict {
	if condition {
		return replaces
	}
	return inPlace
}

// replacesIfTrue is unsure if the flag is not known.
func replacesIfTrue(flag *value.Value) Verdict {
	if flag.Has(value.HasUnknown) {
		return mayReplace
	}
	return replacesIf(flag.True())
}

// replacesUnlessTrue is unsure if the flag is not known.
func replacesUnlessTrue(flag *value.Value) Verdict {
	if flag.Has(value.HasUnknown) {
		return mayReplace
	}
	return replacesIf(!flag.True())
}

// worst picks the first sure verdict that is not in place, or else the first unsure one, or else inPlace.
func worst(verdicts ...Verdict) Verdict {
	result := inPlace
	for _, v := range verdicts {
		if v.Effect == InPlace {
			continue
		}
		isSurer := result.Unsure && !v.Unsure
		if result.Effect == InPlace || isSurer {
			result = v
		}
	}
	return result
}

// shrinks refuses a number that is known to go down.
func shrinks(e Edit) Verdict {
	before, oldErr := strconv.Atoi(e.Old.Str())
	after, newErr := strconv.Atoi(e.New.Str())
	if oldErr == nil && newErr == nil && after < before {
		return refused
	}
	return inPlace
}
