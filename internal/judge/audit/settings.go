package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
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
		if entry.accepts(stack, finding.Rule.Name, finding.ID) {
			return cmp.Or(entry.Reason, "no reason given")
		}
	}
	return ""
}

// accepts reports whether an entry accepts the findings of a rule on the resource with some ID, which may be "".
func (a Acceptance) accepts(stack *StackReport, rule, id string) bool {
	return a.Rule == rule && a.isForStack(stack) && a.isForResource(id, stack.constructPaths[id])
}

func (a Acceptance) isForStack(stack *StackReport) bool {
	matches := func(name string) bool { return config.MatchesEntry(a.Stack, name) }
	return a.Stack == "" || matches(stack.Name) || slices.ContainsFunc(stack.aliases, matches)
}

func (a Acceptance) isForResource(id, constructPath string) bool {
	if a.Resource == "" || id == "" {
		return a.Resource == id
	}
	names := []string{id}
	if constructPath != "" {
		// A report leaves out the last step of a construct's main resource, which the CDK writes.
		names = append(names, constructPath, constructPath+"/Resource", constructPath+"/Default")
	}
	return slices.ContainsFunc(names, func(name string) bool { return config.MatchesEntry(a.Resource, name) })
}

// isOpen reports whether a finding has at least a severity under the settings, and is not accepted.
func (o Options) isOpen(stack *StackReport, finding judge.Finding, severity judge.Severity) bool {
	return o.severity(finding).AtLeast(severity) && o.acceptedBecause(stack, finding) == ""
}
