package action

import (
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/aymanbagabas/go-udiff"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// moveLines turns lines of the merge commit, which was checked, into lines of
// the pull request's head, which GitHub shows. They differ once the base has edited the same file.
func (s *step) moveLines() {
	if s.head == nil || s.head.Commit == "" || s.head == s.shownTree {
		return
	}
	// Without a finding there is no annotation, so the causes keep their lines and no file is fetched for them.
	hasFindings := func(stack audit.StackReport) bool { return len(stack.Findings) > 0 }
	if s.view.Err == nil && !slices.ContainsFunc(s.view.Stacks, hasFindings) {
		return
	}
	lines := &shownLines{
		checked: s.head,
		shown:   sync.OnceValues(func() (*source.Tree, error) { return s.tree(s.shown) }),
		movers:  map[string]func(int) int{},
	}
	for _, stack := range s.view.Stacks {
		lines.moveStack(stack)
	}
	for _, err := range s.view.Faults() {
		var fault *template.Error
		if errors.As(err, &fault) && fault.Pos.Line > 0 {
			fault.Pos.Line = int32(lines.move(fault.Pos.File, int(fault.Pos.Line)))
		}
	}
}

// shownLines maps the lines of the tree that was checked to those of the tree that is shown.
type shownLines struct {
	checked *source.Tree
	shown   func() (*source.Tree, error)
	// movers has the mapping of each file that has been asked for.
	movers map[string]func(int) int
}

func (l *shownLines) moveStack(stack audit.StackReport) {
	for i := range stack.Findings {
		finding := &stack.Findings[i]
		finding.Line = l.move(finding.File, finding.Line)
	}
	for _, c := range stack.Changes {
		for i := range c.Causes {
			cause := &c.Causes[i]
			cause.Line = l.move(cause.File, cause.Line)
		}
	}
	if stack.Error != nil && stack.Error.Line > 0 {
		stack.Error.Line = l.move(stack.Error.File, stack.Error.Line)
	}
}

func (l *shownLines) move(file string, line int) int {
	if l.movers[file] == nil {
		l.movers[file] = l.newMover(file)
	}
	return l.movers[file](line)
}

// newMover leaves lines as they are if the file is the same in both trees, or cannot be read.
func (l *shownLines) newMover(file string) func(int) int {
	unmoved := func(line int) int { return line }
	shown, err := l.shown()
	if err != nil || shown.ID(file) == l.checked.ID(file) {
		return unmoved
	}
	from, err := readText(l.checked, file)
	if err != nil {
		return unmoved
	}
	to, err := readText(shown, file)
	if err != nil {
		return unmoved
	}
	return lineMover(from, to)
}

func readText(tree *source.Tree, name string) (string, error) {
	data, err := tree.Read(name)
	if err != nil {
		return "", err
	}
	data, err = template.Decode(name, data)
	return string(data), err
}

// hunk is one edit of a text: from the line first on, some lines are removed and others added.
type hunk struct{ first, removed, added int }

func hunksBetween(from, to string) []hunk {
	var hunks []hunk
	line := 1
	offset := 0
	for _, edit := range udiff.Lines(from, to) {
		line += strings.Count(from[offset:edit.Start], "\n")
		offset = edit.Start
		hunks = append(hunks, hunk{
			first:   line,
			removed: strings.Count(from[edit.Start:edit.End], "\n"),
			added:   strings.Count(edit.New, "\n"),
		})
	}
	return hunks
}

// lineMover maps the lines of one text to another's. A line that the other lacks goes to the nearest that it has.
func lineMover(from, to string) func(int) int {
	hunks := hunksBetween(from, to)
	lastLine := strings.Count(strings.TrimSuffix(to, "\n"), "\n") + 1
	return func(line int) int {
		moved := lineAfter(hunks, line)
		return min(max(moved, 1), lastLine)
	}
}

// lineAfter gives where a line is once the hunks are applied.
func lineAfter(hunks []hunk, line int) int {
	shift := 0
	for _, h := range hunks {
		if line < h.first {
			break
		}
		offsetInHunk := line - h.first
		if offsetInHunk < h.removed {
			lastAddedOffset := max(h.added-1, 0)
			return h.first + shift + min(offsetInHunk, lastAddedOffset)
		}
		shift += h.added - h.removed
	}
	return line + shift
}
