package stacks

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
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
	// A link changes with what it leads to.
	for _, name := range p.Head.templates().Links() {
		if len(paths) > 0 && isDocument(name) && !p.changed[name] && p.Base.templates().ID(name) != p.Head.templates().ID(name) {
			p.changed[name], paths = true, append(paths, name)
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

// noteChildren records the files that a template nests or includes.
func (p *planner) noteChildren(name string, data []byte, atBase bool) {
	if !template.MayNest(data) || config.Matches(p.governing.Ignore, name) {
		return
	}
	root, _ := template.Read(name, data) // one that does not parse has no children, which are then checked alone
	for _, location := range template.Locations(root) {
		written, inside := (template.File{Path: name}).Beside(location)
		if !inside {
			continue
		}
		for _, child := range []string{written.Path, p.Base.templates().Target(written.Path), p.Head.templates().Target(written.Path)} {
			if !slices.Contains(p.parents[child], name) {
				p.parents[child] = append(p.parents[child], name)
			}
			p.ownedAtBase[child] = p.ownedAtBase[child] || atBase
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
	return hasUsualExtension(name) &&
		!strings.HasPrefix(name, ".github/") && !strings.Contains("/"+name, "/node_modules/") && !slices.Contains(config.Names, name) &&
		!slices.Contains([]string{"package", "package-lock", "pnpm-lock", "tsconfig", "composer"}, stem(name))
}

func hasUsualExtension(name string) bool {
	return slices.Contains([]string{".yaml", ".yml", ".json", ".template", ".cfn", ".cf"}, strings.ToLower(path.Ext(name)))
}

// mayBeChild reports whether some template could nest or include a file of the base, or something in it.
func (p *planner) mayBeChild(name string) bool {
	tree := p.Base.templates()
	switch {
	case tree.ID(name) == "":
		return false
	case p.isTemplate[sided{false, name}] || isDocument(name) || tree.IsSubmodule(name):
		return true
	case hasUsualExtension(name) || !template.MayBeTemplate(name):
		return false
	}
	data, _ := tree.Read(name) // it has been fetched already
	root, _ := template.Parse(name, data)
	return root.Is(template.Map) || root.Is(template.List)
}

// findParents searches the unchanged templates, if something changed that one of them could nest or include.
func (p *planner) findParents() error {
	var children []string
	for name := range p.changed {
		if p.mayBeChild(name) {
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
