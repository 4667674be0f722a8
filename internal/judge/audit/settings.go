package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
)

// This file is the one place in which severities and accept entries are applied.

func (o Options) validate() error {
	if o.FailOn != "" && o.FailOn.Rank() < 0 {
		return fmt.Errorf("FailOn is %q, which is not a severity", o.FailOn)
	}
	for _, name := range slices.Sorted(maps.Keys(o.Severities)) {
		if rules.Find(name) == nil {
			return fmt.Errorf("there is no rule %q%s", name, suggest.Hint(name, rules.Names()))
		} else if o.Severities[name].Rank() < 0 {
			return fmt.Errorf("%s is set to %q, which is not a severity", name, o.Severities[name])
		}
	}
	return nil
}

// severity applies the settings to a finding. One that its rule made milder
// than the default stays so, and one about a possible change is at most a warning.
func (o Options) severity(d judge.Finding) judge.Severity {
	usual := d.Rule.Severity
	severity := cmp.Or(d.Severity, usual)
	if set, ok := o.Severities[d.Rule.Name]; ok && set != usual {
		if severity.AtLeast(usual) {
			severity = set
		} else {
			severity = severity.AtMost(set)
		}
	}
	if d.Possible {
		return severity.AtMost(judge.Warning)
	}
	return severity
}

func (o Options) accepted(stack *StackReport, d judge.Finding) (reason string, ok bool) {
	i := slices.IndexFunc(o.Accept, func(a Acceptance) bool {
		return a.Rule == d.Rule.Name && a.Resource == d.ID && (a.Stack == "" || a.Stack == stack.Name || slices.Contains(stack.aliases, a.Stack))
	})
	if i < 0 {
		return "", false
	}
	return cmp.Or(o.Accept[i].Reason, "no reason given"), true
}

// list adds findings to a stack's report, under the settings.
func (o Options) list(result *StackReport, drafts []judge.Finding) {
	seen := map[Finding]bool{}
	for _, f := range result.Findings {
		seen[f] = true
	}
	for _, d := range drafts {
		pos := result.placed(d.Pos)
		f := Finding{Rule: d.Rule.Name, Severity: o.severity(d), LogicalID: d.ID, File: pos.File, Line: int(pos.Line), Column: int(pos.Col)}
		if result.Override = cmp.Or(result.Override, d.Override); f.Severity == judge.Off {
			continue
		}
		d = d.FromLines()
		var lines []string
		for _, text := range slices.Concat([]say.Text{d.Consequence}, d.Causes, d.Remedies, d.Notes) {
			if !text.IsEmpty() {
				lines = append(lines, text.String())
			}
		}
		if reason, ok := o.accepted(result, d); ok {
			f.Severity, f.Accepted, lines = judge.Notice, reason, append(lines, "Accepted: "+reason)
		}
		for i, line := range lines {
			lines[i] = strings.ReplaceAll(line, "\n", `\n`) // a name may hold one, and must not start a line of its own
		}
		if f.Message = strings.Join(lines, "\n"); !seen[f] {
			result.Findings, seen[f] = append(result.Findings, f), true
		}
	}
	slices.SortStableFunc(result.Findings, func(x, y Finding) int {
		return cmp.Or(y.Severity.Rank()-x.Severity.Rank(), cmp.Compare(x.File, y.File), x.Line-y.Line, x.Column-y.Column)
	})
}

// addGaps lists each gap under its own stack, so that only that stack's exceptions apply to it.
func (o Options) addGaps(report *Report) {
	places := map[string]int{}
	for i, stack := range report.Stacks {
		places[stack.Name] = i
	}
	for _, gap := range o.Gaps {
		if o.severity(gap.Finding) == judge.Off {
			continue
		}
		holder := gap.report()
		if _, isListed := places[holder.Name]; !isListed {
			places[holder.Name] = len(report.Stacks)
			report.Stacks = append(report.Stacks, holder)
		}
		o.list(&report.Stacks[places[holder.Name]], []judge.Finding{gap.Finding})
	}
}

// report gives the empty report under which a gap is listed, if its stack has none.
func (g Gap) report() StackReport {
	if g.File == "" {
		return g.Stack.report()
	}
	return StackReport{Name: g.File, Template: g.File, IsFile: true, Changes: []Change{}, Findings: []Finding{}}
}

// failuresFirst leaves out the losses that a blocking failure keeps the update from reaching, and has the failure tell of them.
func (o Options) failuresFirst(result *StackReport, sets *value.Algebra, drafts []judge.Finding) []judge.Finding {
	var failures []int
	for i, d := range drafts {
		if _, accepted := o.accepted(result, d); d.Rule == rules.UpdateFails && !accepted && o.severity(d) == judge.Error && d.When != outcome.Never {
			failures = append(failures, i)
		}
	}
	const most = 50 // failures that each loss is held against
	failures, losses := failures[:min(len(failures), most)], map[int][]say.Text{}
	for i, d := range drafts {
		if _, accepted := o.accepted(result, d); d.Loss.IsEmpty() || accepted || !o.severity(d).AtLeast(judge.Warning) {
			continue
		}
		stopping := slices.DeleteFunc(slices.Clone(failures), func(f int) bool { return sets.Minus(d.When, drafts[f].When) != outcome.Never })
		if len(stopping) > 0 {
			f := stopping[max(slices.IndexFunc(stopping, func(f int) bool { return drafts[f].ID == d.ID }), 0)]
			losses[f], drafts[i].Rule = append(losses[f], d.Loss), nil
		}
	}
	for f, lost := range losses {
		drafts[f].Notes = append(drafts[f].Notes, say.Textf("Nothing is lost while it fails. If it is made to go through, %s.", say.Join(lost, 5)))
	}
	return slices.DeleteFunc(drafts, func(d judge.Finding) bool { return d.Rule == nil })
}
