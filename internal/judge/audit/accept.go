package audit

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// This file works out the accept entries for some findings. An entry stays in force while its pull request grows, and
// a report may not have every stack. So a pattern lists its stacks and constructs by name, as in
// "{Dev,Prod}/Data/{Db/*,Orders}", and its only wildcard is for the inside of a construct with several findings.

// One pattern lists at most this many stacks or constructs, which keeps it readable and within the limits of a glob.
const maxAlternatives = 10

// subject is what an exact entry names: the findings of one rule on one resource of one stack.
type subject struct {
	stack, rule, id string
}

// selection is the findings to accept, among those of a report.
type selection struct {
	report   *Report
	isWanted map[subject]bool
}

// proposal is an entry for one stack, in parts, so that it can be joined with the like entries of other stacks.
type proposal struct {
	// root is the stack's construct path and a slash, or "" if resource is a logical ID.
	root, resource string
	// subjects are those that it is meant to accept. They have one stack and one rule.
	subjects []subject
}

// Acceptances gives the fewest entries that accept the wanted findings and no other. They have no reason yet.
func (r *Report) Acceptances(wanted func(Finding) bool) []Acceptance {
	s := selection{report: r, isWanted: map[subject]bool{}}
	var proposals []proposal
	for i := range r.Stacks {
		stack := &r.Stacks[i]
		var subjects []subject
		for _, finding := range stack.Findings {
			next := subject{stack.Name, finding.Rule, finding.LogicalID}
			if wanted(finding) && !s.isWanted[next] {
				s.isWanted[next] = true
				subjects = append(subjects, next)
			}
		}
		proposals = append(proposals, s.propose(stack, subjects)...)
	}
	var entries []Acceptance
	for _, alike := range groupBy(proposals, proposal.likeness) {
		for some := range slices.Chunk(alike, maxAlternatives) {
			entries = append(entries, s.join(some)...)
		}
	}
	return entries
}

// propose gives a proposal for the constructs of each rule, and one for each subject that is no construct.
func (s selection) propose(stack *StackReport, subjects []subject) []proposal {
	var proposals []proposal
	rootOf := func(one subject) string { return stack.rootOf(one.id) }
	for _, group := range groupBy(subjects, func(one subject) string { return one.rule + " " + rootOf(one) }) {
		root := rootOf(group[0])
		if root == "" {
			for _, one := range group {
				proposals = append(proposals, proposal{resource: one.id, subjects: []subject{one}})
			}
			continue
		}
		for some := range slices.Chunk(s.constructsOf(stack, root, group), maxAlternatives) {
			joined := proposal{root: root}
			var names []string
			for _, construct := range some {
				names = append(names, construct.resource)
				joined.subjects = append(joined.subjects, construct.subjects...)
			}
			joined.resource = alternatives(names)
			proposals = append(proposals, joined)
		}
	}
	return proposals
}

// constructsOf gives a proposal for each construct at the top of a stack. One that also has a finding which is not
// wanted is given resource by resource.
func (s selection) constructsOf(stack *StackReport, root string, subjects []subject) []proposal {
	pathOf := func(one subject) string { return strings.TrimPrefix(stack.constructPaths[one.id], root) }
	topOf := func(one subject) string { return strings.Split(pathOf(one), "/")[0] }
	var constructs []proposal
	for _, group := range groupBy(subjects, topOf) {
		common := pathOf(group[0]) + "/"
		for _, one := range group {
			common = commonStart(common, pathOf(one)+"/", "/")
		}
		entry := Acceptance{Stack: stack.Name, Resource: root + common + "*", Rule: group[0].rule}
		if len(group) > 1 && s.acceptsOnlyWanted(entry, stack) {
			constructs = append(constructs, proposal{resource: common + "*", subjects: group})
			continue
		}
		for _, one := range group {
			constructs = append(constructs, proposal{resource: pathOf(one), subjects: []subject{one}})
		}
	}
	return constructs
}

// rootOf gives the start of a resource's construct path that names its stack. It gives "" if there is no path, or if a
// pattern could not name it.
func (r *StackReport) rootOf(id string) string {
	path := r.constructPaths[id]
	depth := strings.Count(r.Construct, "/") + 1
	steps := strings.SplitAfterN(path, "/", depth+1)
	if len(steps) <= depth || !config.IsPlainName(path) {
		return ""
	}
	return strings.Join(steps[:depth], "")
}

// likeness is the same for proposals that differ only in their stack.
type likeness struct {
	rule, resource string
	isPath         bool
	// stack is set if a pattern could not name it.
	stack string
}

func (p proposal) likeness() likeness {
	first := p.subjects[0]
	key := likeness{rule: first.rule, resource: p.resource, isPath: p.root != ""}
	if !config.IsPlainName(first.stack) {
		key.stack = first.stack
	}
	return key
}

// join makes one entry of like proposals. If that would accept any other finding, it gives an exact entry for each.
func (s selection) join(proposals []proposal) []Acceptance {
	var stacks, roots []string
	var exact []Acceptance
	for _, p := range proposals {
		stacks = append(stacks, p.subjects[0].stack)
		roots = append(roots, p.root)
		for _, one := range p.subjects {
			exact = append(exact, Acceptance{Stack: one.stack, Resource: one.id, Rule: one.rule})
		}
	}
	entry := Acceptance{
		Stack:    alternatives(stacks),
		Resource: alternatives(roots) + proposals[0].resource,
		Rule:     exact[0].Rule,
	}
	if entry == exact[0] {
		return exact
	}
	for i := range s.report.Stacks {
		if !s.acceptsOnlyWanted(entry, &s.report.Stacks[i]) {
			return exact
		}
	}
	return []Acceptance{entry}
}

func (s selection) acceptsOnlyWanted(entry Acceptance, stack *StackReport) bool {
	for _, finding := range stack.Findings {
		isWanted := s.isWanted[subject{stack.Name, finding.Rule, finding.LogicalID}]
		if !isWanted && entry.accepts(stack, finding.Rule, finding.LogicalID) {
			return false
		}
	}
	return true
}

// alternatives gives the pattern that matches just some names, such as "{Dev,Prod}-Data".
func alternatives(names []string) string {
	const separators = "/-"
	names = slices.Compact(slices.Sorted(slices.Values(names)))
	if len(names) == 1 {
		return names[0]
	}
	// A name keeps at least one character of its own, so that no alternative is empty.
	start := names[0]
	for _, name := range names {
		start = commonStart(start, name[:len(name)-1], separators)
	}
	end := names[0]
	for i, name := range names {
		names[i] = name[len(start):]
		end = commonEnd(end, names[i][1:], separators)
	}
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, end)
	}
	return start + "{" + strings.Join(names, ",") + "}" + end
}

// commonStart gives the longest start of two texts that ends with a separator.
func commonStart(a, b, separators string) string {
	for !strings.HasPrefix(b, a) {
		a = a[:len(a)-1]
	}
	return a[:strings.LastIndexAny(a, separators)+1]
}

// commonEnd gives the longest end of two texts that starts with a separator.
func commonEnd(a, b, separators string) string {
	for !strings.HasSuffix(b, a) {
		a = a[1:]
	}
	if start := strings.IndexAny(a, separators); start >= 0 {
		return a[start:]
	}
	return ""
}

// groupBy puts together the items that have the same key, in the order in which each key is first seen.
func groupBy[Item any, Key comparable](items []Item, keyOf func(Item) Key) [][]Item {
	var groups [][]Item
	indexOf := map[Key]int{}
	for _, item := range items {
		key := keyOf(item)
		if _, isKnown := indexOf[key]; !isKnown {
			indexOf[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[indexOf[key]] = append(groups[indexOf[key]], item)
	}
	return groups
}
