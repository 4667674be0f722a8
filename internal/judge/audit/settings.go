package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
)

// This file says what the settings make of a finding: its severity, and whether it is accepted.

func (o Options) validate() error {
	if o.FailOn != "" && o.FailOn.Rank() < 0 {
		return fmt.Errorf("FailOn is %q, which is not a severity", o.FailOn)
	}
	for _, name := range slices.Sorted(maps.Keys(o.Severities)) {
		if rules.Find(name) == nil {
			return fmt.Errorf("there is no rule %q%s", name, suggest.Hint(name, rules.Names()))
		}
		if severity := o.Severities[name]; severity.Rank() < 0 {
			return fmt.Errorf("%s is set to %q, which is not a severity", name, severity)
		}
	}
	return nil
}

// severity applies the settings to a finding. One about a possible change is at most a warning.
func (o Options) severity(finding judge.Finding) judge.Severity {
	severity := o.configuredSeverity(finding)
	if finding.Possible {
		return severity.AtMost(judge.Warning)
	}
	return severity
}

// configuredSeverity gives a finding the severity that is set for its rule. A finding that its rule made milder than
// the default is never raised: with "data-loss: error", the loss of a log group stays a warning.
func (o Options) configuredSeverity(finding judge.Finding) judge.Severity {
	byDefault := finding.Rule.Severity
	own := cmp.Or(finding.Severity, byDefault)
	configured, isConfigured := o.Severities[finding.Rule.Name]
	switch {
	case !isConfigured || configured == byDefault:
		return own
	case own.AtLeast(byDefault):
		return configured
	}
	return own.AtMost(configured)
}

// acceptedBecause gives the reason in the first entry that accepts a finding, or "" if none does.
func (o Options) acceptedBecause(stack *StackReport, finding judge.Finding) string {
	for _, entry := range o.Accept {
		isForFinding := entry.Rule == finding.Rule.Name && entry.Resource == finding.ID
		isForStack := entry.Stack == "" || entry.Stack == stack.Name || slices.Contains(stack.aliases, entry.Stack)
		if isForFinding && isForStack {
			return cmp.Or(entry.Reason, "no reason given")
		}
	}
	return ""
}

// isOpen reports whether a finding has at least a severity under the settings, and is not accepted.
func (o Options) isOpen(stack *StackReport, finding judge.Finding, severity judge.Severity) bool {
	return o.severity(finding).AtLeast(severity) && o.acceptedBecause(stack, finding) == ""
}
