package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
)

// telling is a finding, said once for the stacks that have it.
type telling struct {
	audit.Finding
	stacks []string
	// elsewhere has the other stacks' copies that lie on other lines.
	elsewhere []audit.Finding
	// lines start with the consequence.
	lines []string
	// aside is set if it only follows from the story's first finding, and so has no more than its consequence.
	aside bool
	// isOnFile is set if it is about a file that belongs to no stack.
	isOnFile bool
}

// story is the findings that have one cause: those on one resource, or on one construct that moves. The worst leads.
type story []telling

// stories gives all the findings, the worst first.
func (v View) stories() []story {
	var copies []copyOf[audit.Finding]
	moves := map[[2]string]string{}
	for i := range v.Stacks {
		stack := &v.Stacks[i]
		for _, f := range stack.Findings {
			c := copyOf[audit.Finding]{item: f, stack: stack}
			for text := range strings.SplitSeq(f.Message, "\n") {
				c.lines = append(c.lines, line{text: text})
			}
			copies = append(copies, c)
		}
		for _, c := range stack.Changes {
			if c.Moved.From != "" {
				moves[[2]string{stack.Name, c.LogicalID}] = c.Moved.From
			}
		}
	}
	slices.SortStableFunc(copies, func(a, b copyOf[audit.Finding]) int {
		return cmp.Compare(severityOrder(a.item.Severity), severityOrder(b.item.Severity))
	})
	var all []story
	index, said := map[string]int{}, map[[2]string]bool{}
	for _, s := range gather(copies, findingKey) {
		t := telling{Finding: s[0].item, stacks: s.stacks(), isOnFile: s[0].stack.IsFile}
		for _, c := range s[1:] {
			samePlace := func(f audit.Finding) bool { return f.File == c.item.File && f.Line == c.item.Line }
			if !samePlace(t.Finding) && !slices.ContainsFunc(t.elsewhere, samePlace) {
				t.elsewhere = append(t.elsewhere, c.item)
			}
		}
		moved := moves[[2]string{t.stacks[0], t.LogicalID}]
		key := fmt.Sprint(t.stacks, cmp.Or(moved, t.LogicalID, fmt.Sprint(len(all))))
		if _, ok := index[key]; !ok {
			index[key], all = len(all), append(all, nil)
		}
		told := &all[index[key]]
		t.aside = moved != "" && len(*told) > 0 && (*told)[0].Rule != t.Rule
		for i, l := range s.told() {
			if i == 0 || !t.aside && !said[[2]string{key, l.text}] {
				t.lines, said[[2]string{key, l.text}] = append(t.lines, l.text), true
			}
		}
		*told = append(*told, t)
	}
	return all
}

func findingKey(c copyOf[audit.Finding]) string {
	f := c.item
	key := fmt.Sprint(f.Rule, "\x00", f.Severity, "\x00", general(c.stack, "")(c.lines[0].text))
	if f.LogicalID == "" { // its first line may not say what it is about
		key += fmt.Sprint("\x00", f.File, f.Line)
	}
	return key
}

func severityOrder(s judge.Severity) int {
	return slices.Index([]judge.Severity{judge.Error, judge.Warning, judge.Notice}, s)
}
