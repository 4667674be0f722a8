package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
)

// line is a line of a report. Only one about an edit has values.
type line struct {
	text, before, after string
}

func (l line) each(f func(string) string) line { return line{f(l.text), f(l.before), f(l.after)} }

// copyOf is one stack's copy of a finding or a change. Its first line says what it is.
type copyOf[T any] struct {
	item  T
	stack *audit.StackReport
	lines []line
}

// shared is a finding or a change that one or more stacks have, so that it can be said once.
type shared[T any] []copyOf[T]

// gather joins the copies that have the same key, in the order of their first.
func gather[T any](copies []copyOf[T], key func(copyOf[T]) string) []shared[T] {
	var all []shared[T]
	type nth struct {
		key string
		n   int
	}
	index, seen := map[nth]int{}, map[[2]string]int{}
	for _, c := range copies {
		own := [2]string{c.stack.Name, key(c)}
		seen[own]++
		k := nth{own[1], seen[own]}
		if _, ok := index[k]; !ok {
			index[k], all = len(all), append(all, nil)
		}
		all[index[k]] = append(all[index[k]], c)
	}
	return all
}

// general takes out of a text what names one stack, and starts its construct paths with root.
func general(stack *audit.StackReport, root string) func(string) string {
	return func(text string) string {
		for _, pair := range [][2]string{{stack.Construct + "/", root}, {stack.Account, "${AWS::AccountId}"}, {stack.Region, "${AWS::Region}"}} {
			if len(pair[0]) > 1 {
				text = strings.ReplaceAll(text, pair[0], pair[1])
			}
		}
		return text
	}
}

func (s shared[T]) stacks() []string {
	names := make([]string, len(s))
	for i, c := range s {
		names[i] = c.stack.Name
	}
	return names
}

// root gives the ending that the stacks' construct paths share: Shop/ for Dev/Shop and Prod/Shop.
func (s shared[T]) root() string {
	root := s[0].stack.Construct + "/"
	for _, c := range s {
		for root != "" && !strings.HasSuffix("/"+c.stack.Construct+"/", "/"+root) {
			_, root, _ = strings.Cut(root, "/")
		}
	}
	return root
}

// told gives the lines of all the copies, each once. One that only some stacks have starts with their names.
func (s shared[T]) told() []line {
	const most = 3 // versions of a line
	type holders struct {
		line
		place  int
		stacks []string
	}
	var order []*holders
	index, root := map[line]*holders{}, s.root()
	for _, c := range s {
		for i, own := range c.lines {
			key := own.each(general(c.stack, root))
			h := index[key]
			if h == nil {
				h = &holders{line: own, place: i}
				index[key], order = h, append(order, h)
			} else if h.line != own {
				h.line = key
			}
			if last := len(h.stacks) - 1; last < 0 || h.stacks[last] != c.stack.Name {
				h.stacks = append(h.stacks, c.stack.Name)
			}
		}
	}
	slices.SortStableFunc(order, func(a, b *holders) int { return cmp.Compare(a.place, b.place) })
	var lines []line
	versions := map[int]int{}
	for i, h := range order {
		switch versions[h.place]++; {
		case h.place == 0 && i > 0 || versions[h.place] > most+1:
			continue
		case versions[h.place] > most:
			h.line = line{text: "Other stacks differ here; the JSON report has each."}
		case h.place > 0 && len(h.stacks) < len(s):
			h.text = "In " + say.List(h.stacks, most) + ": " + h.text
		}
		lines = append(lines, h.line)
	}
	return lines
}
