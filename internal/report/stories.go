package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// This file groups findings in two steps. The copies of a finding that several stacks have are merged into one,
// and then the findings that have one cause are put together in a story.

// mergedFinding is a finding, said once for the stacks that have it.
type mergedFinding struct {
	// Finding is the copy of the first stack.
	audit.Finding
	stacks []string
	// elsewhere has the other stacks' copies that lie on other lines.
	elsewhere []audit.Finding
	// consequence is the first of the lines, before it is printed.
	consequence say.Text
	lines       []string
	// aside is set if it only follows from the story's first finding, and so has no line but its consequence.
	aside bool
	// isOnFile is set if it is about a file that belongs to no stack.
	isOnFile bool
}

// story is the findings that have one cause: those on one resource, or on one construct that moves. The worst leads.
type story []mergedFinding

// storyKey is the same for the findings of one story.
type storyKey struct {
	// stacks has the names of the stacks, joined.
	stacks string
	// subject is the old path of a construct that moves, or else a resource's ID.
	subject string
}

// stories gives all the findings, the worst first.
func (v View) stories() []story {
	movedFrom := v.oldConstructPaths()
	var stories []story
	indexOf := map[storyKey]int{}
	isSaid := map[storyLine]bool{}
	for _, copies := range gather(v.findingCopies(), findingKey) {
		finding := mergeFinding(copies)
		oldPath := movedFrom[stackResource{finding.stacks[0], finding.LogicalID}]
		key := storyKey{strings.Join(finding.stacks, "\x00"), cmp.Or(oldPath, finding.LogicalID)}

		// A finding that has no subject is a story of its own.
		i, isBegun := indexOf[key]
		if !isBegun || key.subject == "" {
			i = len(stories)
			indexOf[key] = i
			stories = append(stories, nil)
		}
		finding.aside = oldPath != "" && isBegun && stories[i][0].Rule != finding.Rule
		finding.lines = unsaidLines(finding, i, isSaid)
		stories[i] = append(stories[i], finding)
	}
	return stories
}

// storyLine is a line in the story with an index.
type storyLine struct {
	story int
	text  string
}

// unsaidLines gives the lines of a finding that its story does not have yet, and adds them to isSaid.
// The consequence is always kept, and is all that an aside keeps.
func unsaidLines(finding mergedFinding, story int, isSaid map[storyLine]bool) []string {
	var lines []string
	for i, text := range finding.lines {
		isConsequence := i == 0
		isNewDetail := !finding.aside && !isSaid[storyLine{story, text}]
		if isConsequence || isNewDetail {
			lines = append(lines, text)
			isSaid[storyLine{story, text}] = true
		}
	}
	return lines
}

type stackResource struct {
	stack, logicalID string
}

// oldConstructPaths gives the old path of the construct of each resource that takes part in a move.
func (v View) oldConstructPaths() map[stackResource]string {
	paths := map[stackResource]string{}
	for _, stack := range v.Stacks {
		for _, c := range stack.Changes {
			if c.Moved.From != "" {
				paths[stackResource{stack.Name, c.LogicalID}] = c.Moved.From
			}
		}
	}
	return paths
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
