package iam

import (
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// Engine evaluates and compares statements, within a limit on its work. It is not safe for concurrent use.
type Engine struct {
	Symbols *Symbols
	steps   int
}

// comparisonSteps is what any comparison counts for, however short its texts are.
const comparisonSteps = 64

// IsOverLimit reports whether the limit was passed. Since then, Evaluate has answered Unknown and Widened has found
// nothing.
func (e *Engine) IsOverLimit() bool { return e.steps > limit.MatchSteps }

// chargeComparison counts a comparison that matches no pattern. It reports whether the work is still within the limit.
func (e *Engine) chargeComparison() bool {
	e.steps += comparisonSteps
	return !e.IsOverLimit()
}

// chargeMatch counts the matching of a pattern against a text. It reports whether the work is still within the limit.
func (e *Engine) chargeMatch(pattern, text string) bool {
	e.steps += comparisonSteps + len(pattern) + wildcard.Cost(pattern)*len(text)
	return !e.IsOverLimit()
}
