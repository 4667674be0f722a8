package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// This file turns the findings of rules into those of a report.

// list adds findings to a stack's report under the settings, each once, and sorts the report's findings.
func (o Options) list(result *StackReport, findings []judge.Finding) {
	isListed := map[findingKey]bool{}
	for _, listed := range result.Findings {
		isListed[listed.key()] = true
	}
	for _, finding := range findings {
		// AWS applies the stack policy even if its rule is switched off here.
		result.Override = cmp.Or(result.Override, finding.Override)
		if o.severity(finding) == judge.Off {
			continue
		}
		printed := o.print(result, finding)
		if !isListed[printed.key()] {
			isListed[printed.key()] = true
			result.Findings = append(result.Findings, printed)
		}
	}
	slices.SortStableFunc(result.Findings, func(x, y Finding) int {
		return cmp.Or(
			cmp.Compare(y.Severity.Rank(), x.Severity.Rank()),
			cmp.Compare(x.File, y.File),
			cmp.Compare(x.Line, y.Line),
			cmp.Compare(x.Column, y.Column),
		)
	})
}

// findingKey is the same for findings that a reader could not tell apart.
type findingKey struct {
	rule, logicalID, file, message string
	severity                       judge.Severity
	line, column                   int
}

func (f Finding) key() findingKey {
	return findingKey{f.Rule, f.LogicalID, f.File, f.Message, f.Severity, f.Line, f.Column}
}

// print applies the settings to a finding, and prints its message.
func (o Options) print(stack *StackReport, finding judge.Finding) Finding {
	severity := o.severity(finding)
	reason := o.acceptedBecause(stack, finding)
	if reason != "" {
		severity = judge.Notice
		finding = rules.Accepted(finding, reason)
	}
	pos := stack.placed(finding.Pos)
	return Finding{
		Rule:      finding.Rule.Name,
		Severity:  severity,
		LogicalID: finding.ID,
		File:      pos.File,
		Line:      int(pos.Line),
		Column:    int(pos.Col),
		Message:   strings.Join(printEach(finding.Printed()), "\n"),
		Remedies:  printEach(finding.Remedies),
		Accepted:  reason,
		Source:    finding,
	}
}

// printEach prints the texts that are not empty. It never returns nil.
func printEach(texts []say.Text) []string {
	printed := make([]string, 0, len(texts))
	for _, text := range texts {
		if !text.IsEmpty() {
			printed = append(printed, text.String())
		}
	}
	return printed
}

// addGaps lists each gap under its own stack, so that only that stack's accept entries apply to it.
func (o Options) addGaps(report *Report) {
	indexOf := map[string]int{}
	for i, stack := range report.Stacks {
		indexOf[stack.Name] = i
	}
	for _, gap := range o.Gaps {
		if o.severity(gap.Finding) == judge.Off {
			continue
		}
		owner := gap.report()
		if _, isListed := indexOf[owner.Name]; !isListed {
			indexOf[owner.Name] = len(report.Stacks)
			report.Stacks = append(report.Stacks, owner)
		}
		o.list(&report.Stacks[indexOf[owner.Name]], []judge.Finding{gap.Finding})
	}
}

// report gives the empty report under which a gap is listed, if its stack has none.
func (g Gap) report() StackReport {
	if g.File == "" {
		return g.Stack.report()
	}
	return StackReport{Name: g.File, Template: g.File, IsFile: true, Changes: []Change{}, Findings: []Finding{}}
}
