// Package judge says what an update means. It has the Rule type, and what several rules need to know of an update.
package judge

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Rule is one check, with its documentation. It knows nothing of loading, settings or output.
type Rule struct {
	Name string
	// Severity is the default.
	Severity Severity
	// Summary is one line, and Reason says when it fires and why that matters.
	Summary, Reason string
	Remedies        []string
	// Rank orders the rules as they run, and so their findings on one line. The lowest leads.
	Rank int
	Run  func(*Pass)
}

// Finding is what a rule reports, before the settings are applied.
type Finding struct {
	// Rule is set by Check.
	Rule *Rule
	// ID is the resource that it is about, or "".
	ID string
	// Severity is the rule's default if empty.
	Severity Severity
	// Possible is set if it hangs on something unknown, which makes it at most a warning.
	Possible bool
	Pos      template.Pos
	// Lines are the consequence, the cause and the way out. Empty ones are left out.
	Lines []string
	// When holds the outcomes in which it happens, if the finding is a failure or a Loss.
	When outcome.Set
	// Loss, if not "", names what the update's clean-up would take. A failure comes before that.
	Loss string
	// Override is a stack policy that would let the update through, if that is the way out.
	Override string
}

// Pass is one rule's view of one update.
type Pass struct {
	*Update
	fleet    *Fleet
	findings []Finding
	err      error
}

// Report adds findings to the rule's result.
func (p *Pass) Report(findings ...Finding) { p.findings = append(p.findings, findings...) }

// Check applies the rule to an update. It fails only if another stack that the rule needs cannot be fetched.
func (r *Rule) Check(u *Update, fleet *Fleet) ([]Finding, error) {
	p := &Pass{Update: u, fleet: fleet}
	r.Run(p)
	for i := range p.findings {
		p.findings[i].Rule = r
	}
	return p.findings, p.err
}
