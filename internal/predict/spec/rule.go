package spec

import (
	"slices"
	"strconv"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// Effect is what an edit does to a resource.
type Effect uint8

// The effects of an edit.
const (
	InPlace Effect = iota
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

// Rule says what an edit at a path does.
type Rule struct {
	Path Path
	// Verdict holds for every edit, unless there is a Decide. Then its Why sums up the cases.
	Verdict
	// Decide judges one edit. A verdict with no Why takes the rule's.
	Decide func(Edit) Verdict
	// Curated is set for a rule from a service's file, and not from the generated tables.
	Curated bool
	Source  Source
}

// Judge gives the rule's verdict on an edit.
func (r Rule) Judge(e Edit) Verdict {
	if r.Decide == nil {
		return r.Verdict
	}
	v := r.Decide(e)
	if v.Why == "" {
		v.Why = r.Why
	}
	return v
}

// Edit is a changed property of a resource.
type Edit struct {
	Resource
	// Old and New are the values at the fact's path.
	Old, New *value.Value
}

// ifDiffers gives the effect if the parts differ, and otherwise InPlace.
func (e Edit) ifDiffers(base, head *value.Value, effect Effect) Verdict {
	if differ, unsure := e.Differ(base, head); differ {
		return Verdict{Effect: effect, Unsure: unsure}
	}
	return inPlace
}

var (
	inPlace    = Verdict{}
	replaces   = Verdict{Effect: Replaces}
	mayReplace = Verdict{Effect: Replaces, Unsure: true}
)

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

func replacesUnlessTrue(flag *value.Value) Verdict {
	if flag.Has(value.HasUnknown) {
		return mayReplace
	}
	return replacesIf(!flag.True())
}

func (v Verdict) because(why string) Verdict {
	v.Why = why
	return v
}

func (v Verdict) advising(advice string) Verdict {
	v.Advice = advice
	return v
}

// row is a line of the curated table: the same rule for each of some paths of each of some types.
type row struct {
	types, paths string
	verdict      Verdict
	decide       func(Edit) Verdict
	source       string
}

// Where the curated rows come from.
const (
	userGuide  = "the CloudFormation user guide"
	reference  = "the template reference"
	api        = "the service's API reference"
	cdkHandler = "the source of the CDK's handler"
	// inferred is what no source says, and so is never more than possible.
	inferred   = "the purpose of the property or type"
	registry   = "the registry schemas of July 2026"
	rdsHandler = "AWS's resource provider for RDS"
	reports    = "reports from users"
)

// combine lets each curated rule stand in for the generated ones at and under
// its path. A schema that the user gave may be newer than a rule with no cases.
func combine(facts Facts, curated []Rule, given bool) []Rule {
	curated = slices.DeleteFunc(slices.Clone(curated), func(r Rule) bool {
		return given && r.Decide == nil && slices.ContainsFunc(facts.Replaces, func(p Path) bool { return p.Covers(r.Path) })
	})
	rules := slices.Clone(curated)
	add := func(paths []Path, verdict Verdict) {
		for _, path := range paths {
			if !slices.ContainsFunc(curated, func(r Rule) bool { return r.Path.Covers(path) }) {
				rules = append(rules, Rule{Path: path, Verdict: verdict})
			}
		}
	}
	add(facts.Replaces, replaces)
	add(facts.Conditional, mayReplace.because("AWS says that it replaces only in some cases, and not in which"))
	add(facts.Disputed, mayReplace.because("AWS's sources disagree on whether it replaces"))
	return rules
}

// worst picks the gravest of some verdicts: a sure one over an unsure one.
func worst(verdicts ...Verdict) Verdict {
	result := inPlace
	for _, v := range verdicts {
		if v.Effect != InPlace && (result.Effect == InPlace || result.Unsure && !v.Unsure) {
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
		return Verdict{Effect: Refused}
	}
	return inPlace
}

const fixedAtCreation = "it is fixed at creation, so the resource is replaced or else the update fails"
