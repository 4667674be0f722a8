// Package judge says what an update means. It has the Rule type, and what several rules need to know of an update.
package judge

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
)

// Rule is one check, with its documentation. It knows nothing of loading, settings or output.
type Rule struct {
	Name string
	// Severity is the default.
	Severity Severity
	// Summary is one line, and Reason says when it fires and why that matters.
	Summary, Reason string
	Remedies        []string
	// Rank orders the findings that are equally severe and on one line, and picks the one for a heading.
	// The lowest leads.
	Rank int
	Run  func(*Pass)
}

// Pass is one rule's view of one update.
type Pass struct {
	*Update
	// Engine matches IAM policies for this rule alone, so one that uses up its limit leaves the others theirs.
	Engine *iam.Engine

	repository *Repository
	findings   []Finding
	err        error
}

// Report adds findings to the rule's result.
func (p *Pass) Report(findings ...Finding) { p.findings = append(p.findings, findings...) }

// Check applies the rule to an update. It fails only if another stack that the rule needs cannot be fetched.
func (r *Rule) Check(u *Update, repository *Repository) ([]Finding, error) {
	p := &Pass{Update: u, Engine: &iam.Engine{Symbols: u.Symbols}, repository: repository}
	r.Run(p)
	for i := range p.findings {
		p.findings[i].Rule = cmp.Or(p.findings[i].Rule, r)
	}
	return p.findings, p.err
}
