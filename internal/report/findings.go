package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// This file merges the copies of a finding that several stacks have.

// mergedFinding is a finding, said once for the stacks that have it.
type mergedFinding struct {
	// Finding is the copy of the first stack.
	audit.Finding
	copies shared[audit.Finding]
	stacks []string
	// elsewhere has the other stacks' copies that lie on other lines.
	elsewhere []audit.Finding
	// consequence is the first of the lines, before it is printed.
	consequence say.Text
	lines       []string
	// isBrief is set if it is folded in a story, and its consequence says enough.
	isBrief bool
	// isOnFile is set if it is about a file that belongs to no stack.
	isOnFile bool
}

// printedLines gives the lines of a finding's message, each made safe. The first is its consequence.
func printedLines(finding audit.Finding) []string {
	var lines []string
	for _, text := range finding.Source.Printed() {
		lines = append(lines, Plain(text.String()))
	}
	return lines
}

// findingCopies lists the findings of all the stacks, the most severe first.
func (v View) findingCopies() []copyOf[audit.Finding] {
	var copies []copyOf[audit.Finding]
	for i := range v.Stacks {
		stack := &v.Stacks[i]
		for _, finding := range stack.Findings {
			var lines []line
			for _, text := range finding.Source.Printed() {
				lines = append(lines, line{text: text.String()})
			}
			copies = append(copies, copyOf[audit.Finding]{item: finding, stack: stack, lines: lines})
		}
	}
	slices.SortStableFunc(copies, func(a, b copyOf[audit.Finding]) int {
		return cmp.Compare(severityOrder(a.item.Severity), severityOrder(b.item.Severity))
	})
	return copies
}

// findingKey is the same for the copies of a finding in several stacks.
func findingKey(c copyOf[audit.Finding]) string {
	finding := c.item
	consequence := finding.Source.Consequence.ReplaceValues(general(c.stack, ""))
	key := fmt.Sprintf("%s %s %q", finding.Rule, finding.Severity, consequence)
	// With no resource, the consequence may not say what the finding is about, so its place must agree too.
	if finding.LogicalID == "" {
		key += fmt.Sprintf(" %q %d", finding.File, finding.Line)
	}
	return key
}

// mergeFinding makes one finding of its copies.
func mergeFinding(copies shared[audit.Finding]) mergedFinding {
	first := copies[0]
	merged := mergedFinding{
		Finding:     first.item,
		copies:      copies,
		stacks:      copies.stacks(),
		elsewhere:   otherPlaces(copies),
		consequence: first.item.Source.Consequence,
		isOnFile:    first.stack.IsFile,
	}
	for _, l := range copies.mergeLines(generalFindingLines) {
		merged.lines = append(merged.lines, l.text)
	}
	// If the stacks differ in their consequence, the merged line is its general form.
	if merged.lines[0] != first.lines[0].text {
		merged.consequence = merged.consequence.ReplaceValues(general(first.stack, copies.root()))
	}
	return merged
}

// generalFindingLines gives the lines of a finding without what names its stack.
func generalFindingLines(c copyOf[audit.Finding], root string) []line {
	var lines []line
	for _, text := range c.item.Source.Printed() {
		lines = append(lines, line{text: text.ReplaceValues(general(c.stack, root)).String()})
	}
	return lines
}

// otherPlaces gives one copy for each line on which a finding lies, apart from that of the first copy.
func otherPlaces(copies shared[audit.Finding]) []audit.Finding {
	var places []audit.Finding
	for _, c := range copies {
		isSamePlace := func(f audit.Finding) bool { return f.File == c.item.File && f.Line == c.item.Line }
		if !slices.ContainsFunc(places, isSamePlace) {
			places = append(places, c.item)
		}
	}
	return places[1:]
}

// severityOrder sorts the most severe first.
func severityOrder(s judge.Severity) int {
	return slices.Index([]judge.Severity{judge.Error, judge.Warning, judge.Notice}, s)
}
