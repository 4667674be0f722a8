package rules

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// ExposureWidened is the rule exposure-widened.
var ExposureWidened = &judge.Rule{
	Name:     "exposure-widened",
	Severity: judge.Warning,
	Summary: "A port opens to the internet, a public access block goes, a database becomes public, or an API " +
		"loses its authorizer",
	Reason: "A group's rules are compared by the ports and addresses that they admit, inline or separate, for " +
		"IPv4 and IPv6. The internet is any public range of 65,536 addresses or more, or for IPv6 a /32. Web " +
		"ports on a new group, and ICMP, are notices.",
	Remedies: []string{"Admit only the addresses or callers that need it.", listsHarms},
	Run: func(p *judge.Pass) {
		reportHarms(p, spec.Exposes, "If that is not meant, admit only the addresses or callers that need it.")
	},
}
