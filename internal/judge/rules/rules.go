// Package rules has a file for each rule, and the one list of them, from which the
// check, `cfn-gate explain`, SARIF, docs/rules.md and the configuration's schema follow.
package rules

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
)

// All lists the rules, in the order of the manual.
var All = []*judge.Rule{
	PolicyDenied,
	DataLoss,
	Orphaned,
	StoreRenamed,
	RetentionWeakened,
	PolicyWeakened,
	PolicyIneffective,
	UpdateFails,
	InvalidValue,
	ExportInUse,
	NotAnalysed,
	IAMAccessWidened,
	IAMPolicyVersion,
	IAMIneffectiveDeny,
	DeployRoleDenied,
	StackSetTrust,
	StackSetConfusedDeputy,
	StackMoved,
	DataExpires,
	ProtectionRemoved,
	IdentityLost,
	Downtime,
	ExposureWidened,
}

// Find gives the rule of that name, or nil.
func Find(name string) *judge.Rule {
	if i := slices.IndexFunc(All, func(r *judge.Rule) bool { return r.Name == name }); i >= 0 {
		return All[i]
	}
	return nil
}

// Names lists the rules' names.
func Names() []string {
	names := make([]string, len(All))
	for i, r := range All {
		names[i] = r.Name
	}
	return names
}

const (
	acceptIt   = "If it is meant, add the `accept` entry that the report prints."
	listsHarms = "`cfn-gate explain TYPE` lists the harms of a type, each with its source."
)
