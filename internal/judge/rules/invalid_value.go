package rules

import "github.com/cfn-gate/cfn-gate/internal/judge"

// InvalidValue is the rule invalid-value.
var InvalidValue = &judge.Rule{
	Name:     "invalid-value",
	Severity: judge.Error,
	Summary:  "The change brings a value that AWS refuses",
	Reason: "Examples are a list where one value belongs, a number out of range and a missing required property. " +
		"Values are judged as they resolve in each stack, and a fault that the base has too is not reported. " +
		"Schemas age, so an unknown property or attribute, a value that is not among those listed, " +
		"a failed pattern and a count of items are warnings.",
	Remedies: []string{
		"Correct the value. If AWS has come to accept it, pass the current schema with `--schemas`.",
	},
	Run: invalidValue,
}

func invalidValue(p *judge.Pass) {
	reportSlips(p)
	reportSchemaViolations(p)
}
