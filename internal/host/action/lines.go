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
	shown := sync.OnceValues(func() (*source.Tree, error) { return s.tree(s.shown) })
	movers := map[string]func(int) int{}
	move := func(file string, line *int) {
		if movers[file] == nil {
			movers[file] = func(line int) int { return line }
			if tree, err := shown(); err == nil && tree.ID(file) != s.head.ID(file) {
				from, fromErr := text(s.head, file)
				to, toErr := text(tree, file)
				if fromErr == nil && toErr == nil {
					movers[file] = lineMover(from, to)
				}
			}
		}
		*line = movers[file](*line)
	}
	if s.view.Err == nil && !slices.ContainsFunc(s.view.Stacks, func(stack audit.StackReport) bool { return len(stack.Findings) > 0 }) {
		return
	}
	for _, stack := range s.view.Stacks {
		for i := range stack.Findings {
			move(stack.Findings[i].File, &stack.Findings[i].Line)
		}
		for _, c := range stack.Changes {
			for i := range c.Causes {
				move(c.Causes[i].File, &c.Causes[i].Line)
			}
		}
		if stack.Error != nil && stack.Error.Line > 0 {
			move(stack.Error.File, &stack.Error.Line)
		}
	}
	for _, err := range s.view.Faults() {
		if fault := (*template.Error)(nil); errors.As(err, &fault) && fault.Pos.Line > 0 {
			line := int(fault.Pos.Line)
			move(fault.Pos.File, &line)
			fault.Pos.Line = int32(line)
		}
	}
}

func text(tree *source.Tree, name string) (string, error) {
	data, err := tree.Read(name)
	if err == nil {
		data, err = template.Decode(name, data)
	}
	return string(data), err
}

// lineMover maps the lines of one text to another's. A line that the other lacks goes to the nearest that it has.
func lineMover(from, to string) func(int) int {
	type hunk struct{ first, removed, added int }
	var hunks []hunk
	line, offset := 1, 0
	for _, edit := range udiff.Lines(from, to) {
		line, offset = line+strings.Count(from[offset:edit.Start], "\n"), edit.Start
		hunks = append(hunks, hunk{line, strings.Count(from[edit.Start:edit.End], "\n"), strings.Count(edit.New, "\n")})
	}
	last := strings.Count(strings.TrimSuffix(to, "\n"), "\n") + 1
	return func(line int) int {
		shift := 0
		for _, h := range hunks {
			if line < h.first {
				break
			} else if line < h.first+h.removed {
				line = h.first + min(line-h.first, max(h.added-1, 0))
				break
			}
			shift += h.added - h.removed
		}
		return min(max(line+shift, 1), last)
	}
}
