package plan

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/config"
	"github.com/cfn-gate/cfn-gate/internal/source"
	"github.com/cfn-gate/cfn-gate/internal/template"
)

// scan reads some files of a side, notes which are templates, and calls visit for those, one at a time.
func (p *planner) scan(head bool, paths []string, calls int, visit func(name string, data []byte)) (unread []string, err error) {
	var mu sync.Mutex
	return p.side(head).templates().Scan(paths, calls, func(name string, data []byte) {
		is := template.LooksLike(data)
		mu.Lock()
		defer mu.Unlock()
		if p.isTemplate[sided{head, name}] = is; is && visit != nil {
			visit(name, data)
		}
	})
}

// readChanged finds the templates among the changed files, and pairs those that moved.
func (p *planner) readChanged() error {
	var paths []string
	for _, name := range source.Changed(p.Base.templates(), p.Head.templates()) {
		if p.changed[name] = true; template.MayBeTemplate(name) {
			paths = append(paths, name)
		}
	}
	p.parents, p.ownedAtBase = map[string][]string{}, map[string]bool{}
	lone := map[bool]map[string][]byte{false: {}, true: {}}
	for _, head := range []bool{true, false} {
		_, err := p.scan(head, paths, math.MaxInt, func(name string, data []byte) {
			if p.noteChildren(name, data, !head); p.side(!head).templates().ID(name) == "" {
				lone[head][name] = data
			}
		})
		if err != nil {
			return err
		}
	}
	p.pairRenames(lone[false], lone[true])
	return nil
}

// pairRenames matches removed templates with added ones by the logical IDs that they share.
func (p *planner) pairRenames(removed, added map[string][]byte) {
	p.renamedTo, p.renamedFrom = map[string]string{}, map[string]string{}
	if len(removed) == 0 || len(added) == 0 {
		return
	}
	holders, sizes := map[string][]string{}, map[string]int{}
	for name, data := range added {
		ids := logicalIDs(name, data)
		for _, id := range ids {
			holders[id] = append(holders[id], name)
		}
		sizes[name] = len(ids)
	}
	type pair struct {
		from, to string
		score    float64
	}
	var pairs []pair
	for from, data := range removed {
		// The CDK names a template after its stack, so a new name is a new stack.
		if p.Base.Generated != nil && strings.HasSuffix(from, ".template.json") {
			continue
		}
		ids, shared := logicalIDs(from, data), map[string]int{}
		for _, id := range ids {
			for _, to := range holders[id] {
				shared[to]++
			}
		}
		for to, n := range shared {
			score := float64(n) / float64(len(ids)+sizes[to]-n)
			if stem(from) == stem(to) {
				score += 0.4
			}
			if bytes.Equal(data, added[to]) {
				score++
			}
			if score += float64(sharedSteps(from, to)) / 1000; score >= 0.3 {
				pairs = append(pairs, pair{from, to, score})
			}
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
	})
	for _, pair := range pairs {
		if p.renamedTo[pair.from] == "" && p.renamedFrom[pair.to] == "" {
			p.renamedTo[pair.from], p.renamedFrom[pair.to] = pair.to, pair.from
		}
	}
}

func logicalIDs(name string, data []byte) []string {
	root, _ := template.Read(name, data) // one that does not parse pairs with none, and is reported when it is checked
	return slices.Collect(maps.Keys(root.Get("Resources").Index()))
}

func stem(name string) string { return strings.TrimSuffix(path.Base(name), path.Ext(name)) }

// sharedSteps counts the folder names that two paths have in common.
func sharedSteps(a, b string) int {
	steps := strings.Split(path.Dir(b), "/")
	return len(slices.DeleteFunc(strings.Split(path.Dir(a), "/"), func(step string) bool { return !slices.Contains(steps, step) }))
}

// noteChildren records the files that a template nests or includes.
func (p *planner) noteChildren(name string, data []byte, atBase bool) {
	if !template.MayNest(data) || config.Matches(p.governing.Ignore, name) {
		return
	}
	root, _ := template.Read(name, data) // one that does not parse has no children, which are then checked alone
	for _, location := range template.Locations(root) {
		if child, inside := (template.File{Path: name}).Beside(location); inside {
			if !slices.Contains(p.parents[child.Path], name) {
				p.parents[child.Path] = append(p.parents[child.Path], name)
			}
			p.ownedAtBase[child.Path] = p.ownedAtBase[child.Path] || atBase
		}
	}
}

// candidates lists the unchanged files in which to look for templates.
func (p *planner) candidates() []string {
	return slices.DeleteFunc(p.Head.templates().Paths(), func(name string) bool {
		return p.changed[name] || !isDocument(name) && !p.isListed(name) || config.Matches(p.governing.Ignore, name)
	})
}

func (p *planner) isListed(name string) bool {
	return slices.ContainsFunc(p.governing.Stacks, func(s config.Stack) bool { return s.Template == name })
}

// isDocument narrows a search of unchanged files to the usual extensions, away from other tools' files.
func isDocument(name string) bool {
	return slices.Contains([]string{".yaml", ".yml", ".json", ".template", ".cfn", ".cf"}, strings.ToLower(path.Ext(name))) &&
		!strings.HasPrefix(name, ".github/") && !strings.Contains("/"+name, "/node_modules/") && !slices.Contains(config.Names, name) &&
		!slices.Contains([]string{"package", "package-lock", "pnpm-lock", "tsconfig", "composer"}, stem(name))
}

// findParents searches the unchanged templates, if something changed that one of them could nest or include.
func (p *planner) findParents() error {
	var children []string
	for name := range p.changed {
		if p.Base.templates().ID(name) != "" && (p.isTemplate[sided{false, name}] || isDocument(name)) {
			children = append(children, name)
		}
	}
	if len(children) == 0 {
		return nil
	}
	// If each file costs a call, those nearest above a change are read, in proportion to it.
	near := map[string]int{}
	for _, name := range children {
		for dir, steps := path.Dir(name), 1; ; dir, steps = path.Dir(dir), steps+1 {
			if near[dir] = min(cmp.Or(near[dir], steps), steps); dir == "." {
				break
			}
		}
	}
	paths := p.candidates()
	slices.SortStableFunc(paths, func(a, b string) int {
		return cmp.Or(near[path.Dir(a)], math.MaxInt32) - cmp.Or(near[path.Dir(b)], math.MaxInt32)
	})
	const spare = 20
	unread, err := p.scan(true, paths, spare+len(children), func(name string, data []byte) { p.noteChildren(name, data, true) })
	if len(unread) > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("%d files were not searched for stacks that nest the changed ones, to spare the API's rate limit. With a checkout, all are.", len(unread)))
	}
	return err
}

// reached lists the changed files, and all that nest or include them.
func (p *planner) reached() map[string]bool {
	reached := maps.Clone(p.changed)
	for queue := slices.Collect(maps.Keys(p.changed)); len(queue) > 0; queue = queue[1:] {
		for _, parent := range p.parents[queue[0]] {
			if !reached[parent] {
				reached[parent], queue = true, append(queue, parent)
			}
		}
	}
	return reached
}

// isChild reports whether a template is checked as part of another. One that a
// change merely starts to nest is still a stack of its own, and so is one in a circle.
func (p *planner) isChild(name string) bool {
	if old := cmp.Or(p.renamedFrom[name], name); p.Base.templates().ID(old) != "" && !p.ownedAtBase[old] {
		return false
	}
	seen := map[string]bool{name: true}
	for queue := slices.Clone(p.parents[name]); len(queue) > 0; queue = queue[1:] {
		if parent := queue[0]; !seen[parent] {
			if p.selected(parent) && (len(p.parents[parent]) == 0 || p.isListed(parent)) {
				return true
			}
			seen[parent], queue = true, append(queue, p.parents[parent]...)
		}
	}
	return false
}
