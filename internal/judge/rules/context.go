package rules

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// This file words what the check learns about a finding after its rule has run.

// FromDrift marks a finding that the deployed stack has, but the repository's base would not.
func FromDrift(finding judge.Finding) judge.Finding {
	return withFirstCause(finding, say.Textf("This does not come from this change: "+
		"the base already differs from what is deployed, and the next deployment brings it."))
}

func withFirstCause(finding judge.Finding, cause say.Text) judge.Finding {
	finding = finding.FromLines()
	finding.Causes = slices.Concat([]say.Text{cause}, finding.Causes)
	return finding
}
