package stacks

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"path"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// This file finds the files that declare stacks or nest templates, and reads them.

func (p *planner) isIgnored(name string) bool { return config.Matches(p.base.config.Ignore, name) }

// isListed reports whether the configuration or an input names a file, which is then read whatever its extension.
func (p *planner) isListed(name string) bool {
	names := func(pattern string) bool {
		return pattern == name || path.Ext(pattern) == path.Ext(name) && path.Ext(name) != "" && config.Matches([]string{pattern}, name)
	}
	return slices.ContainsFunc(p.Templates, names) || slices.ContainsFunc(p.base.config.Stacks, func(s config.Stack) bool { return names(s.Template) })
}

// searched lists the files of the head that are looked through, changed or not.
func (p *planner) searched() []string {
	return slices.DeleteFunc(slices.Clone(p.head.templates().Paths()), func(name string) bool { return !p.isSearched(name) })
}

func (p *planner) isSearched(name string) bool {
	return (isDocument(name) || strings.HasSuffix(name, ".toml") && !isVendored(name) || strings.HasPrefix(name, ".github/workflows/") || p.isListed(name)) && !p.isIgnored(name)
}

func (p *planner) differs(name string) bool {
	return p.base.templates().ID(name) != p.head.templates().ID(name)
}

// mostCalls bounds the files that one search fetches one by one. A workflow's token has 1,000 calls an hour.
const mostCalls = 300

func (p *planner) search() error {
	p.changed = source.Changed(p.base.templates(), p.head.templates())
	for _, name := range p.head.templates().Links() { // a link changes with what it leads to
		if i, found := slices.BinarySearch(p.changed, name); !found && len(p.changed) > 0 && isDocument(name) && p.differs(name) {
			p.changed = slices.Insert(p.changed, i, name)
		}
	}
	settings := slices.DeleteFunc(slices.Clone(p.changed), func(name string) bool { return !IsSetting(name) && !p.isListed(name) || p.isIgnored(name) })
	calls := mostCalls
	if len(settings) == 0 && !p.All && p.Head.Generated == nil { // no call is spent on a change to code alone
		calls = 0
	}
	unread, err := p.head.mark(p.searched(), calls)
	if len(unread) > 0 && calls > 0 {
		p.gap(template.Pos{File: cmp.Or(append(settings, unread[0])...)}, fmt.Sprintf("%d files were not searched for stacks that use the changed ones", len(unread)),
			"They are not in the checkout, and fetching them would spend the API's rate limit.", "Check the whole repository out before this step.")
	}
	if err != nil {
		return err
	}
	if _, err = p.head.mark(slices.DeleteFunc(slices.Clone(settings), p.isSearched), math.MaxInt); err != nil {
		return err
	}
	for name, data := range p.head.marked {
		if !p.differs(name) {
			p.base.marked[name] = data
		}
	}
	_, err = p.base.mark(settings, math.MaxInt)
	return err
}

func (r *revision) mark(paths []string, calls int) (unread []string, err error) {
	var mu sync.Mutex
	return r.templates().Scan(paths, calls, func(name string, data []byte) {
		text, _ := template.Transcode(data)
		if template.MayNest(text) || tools.MayDeclare(name, text) {
			data = bytes.Clone(data)
			mu.Lock()
			defer mu.Unlock()
			r.marked[name] = data
		}
	})
}

// declare lists the stacks of each side. What is the same on both is read once.
func (p *planner) declare() error {
	p.head.read(nil)
	p.base.read(p.head)
	for _, name := range slices.Sorted(maps.Keys(p.head.readings)) {
		old, now := p.base.readings[name], p.head.readings[name]
		if now.Err != nil && (old == nil || old.Err == nil || errors.Is(now.Err, template.ErrUnavailable)) {
			return now.Err
		}
	}
	for _, r := range []*revision{p.base, p.head} {
		r.stacks = append(p.configured(r), p.discovered(r)...)
	}
	return nil
}

// read parses the marked files, but for those whose reading on the other side still holds.
func (r *revision) read(other *revision) {
	names := slices.Collect(maps.Keys(r.marked))
	readings, children := make([]*tools.Reading, len(names)), make([][]string, len(names))
	var group sync.WaitGroup
	workers := runtime.GOMAXPROCS(0)
	for worker := range workers {
		group.Go(func() {
			for i := worker; i < len(names); i += workers {
				readings[i], children[i] = r.reading(names[i], other), r.children(names[i])
			}
		})
	}
	group.Wait()
	for i, name := range names {
		for _, child := range children[i] {
			r.parents[child] = append(r.parents[child], name)
		}
		if readings[i] == nil {
			continue
		}
		if r.readings[name] = readings[i]; errors.Is(readings[i].Err, template.ErrUnavailable) {
			r.fail(readings[i].Err)
		}
		for _, file := range readings[i].Parts {
			r.claimed[file] = true
		}
	}
}

func (r *revision) reading(name string, other *revision) *tools.Reading {
	if other != nil && other.Folder == r.Folder && other.readings[name] != nil && other.readings[name].IsSameIn(r.templates()) {
		return other.readings[name]
	}
	return tools.Read(r.templates(), r.Folder, name, r.marked[name])
}

// children lists the files that a template may nest or include.
func (r *revision) children(name string) (children []string) {
	if !template.MayNest(r.marked[name]) {
		return nil
	}
	root, _ := template.Read(name, r.marked[name]) // one that does not parse has no children, which are then checked alone
	paths, endings := template.Locations(root)
	parent := template.File{FS: r.templates(), Path: name, Name: name}
	for _, location := range paths {
		if child, inside := parent.Beside(location); inside {
			children = append(children, child.Path, child.Target())
		}
	}
	for _, ending := range endings {
		files, _ := parent.Ending(ending)
		for _, child := range files {
			children = append(children, child.Path)
		}
	}
	slices.Sort(children)
	return slices.Compact(children)
}

// holding lists the files, on either side, that may be templates and hold a text, sorted and each once.
func (p *planner) holding(text string) []string {
	var mu sync.Mutex
	found := map[string]bool{}
	changed := slices.DeleteFunc(slices.Clone(p.changed), func(name string) bool { return !template.MayBeTemplate(name) })
	for r, paths := range map[*revision][]string{p.head: append(p.searched(), changed...), p.base: changed} {
		_, err := r.templates().Scan(paths, math.MaxInt, func(name string, data []byte) {
			if decoded, _ := template.Transcode(data); bytes.Contains(decoded, []byte(text)) {
				mu.Lock()
				defer mu.Unlock()
				found[name] = true
			}
		})
		p.err = cmp.Or(p.err, err)
	}
	return slices.Sorted(maps.Keys(found))
}
