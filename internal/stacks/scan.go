package stacks

import (
	"bytes"
	"cmp"
	"maps"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// This file looks through a repository for the files that may declare stacks or nest templates, and reads them.

// maxFetches bounds the files that one search fetches one by one. A workflow's token has 1,000 calls an hour.
const maxFetches = 300

// changedPaths lists the paths that differ between two revisions. A link changes with the file that it leads to.
func changedPaths(base, head *Revision) []string {
	changed := source.Changed(base.Templates(), head.Templates())
	if len(changed) == 0 {
		return nil
	}
	for _, link := range head.Templates().Links() {
		if isSearchedDocument(link) && base.Templates().ID(link) != head.Templates().ID(link) {
			changed = append(changed, link)
		}
	}
	return sortedSet(changed)
}

func (s *Search) differs(name string) bool {
	return s.base.Templates().ID(name) != s.head.Templates().ID(name)
}

// searchedFiles lists the files that are looked through, changed or not.
func (r *Revision) searchedFiles() []string {
	names := make([]string, 0, len(r.Templates().Paths()))
	for _, name := range r.Templates().Paths() {
		if r.isSearched(name) {
			names = append(names, name)
		}
	}
	return names
}

// readDeployFiles reads the deploy files and the parents of both sides. What is the same on both is read once.
func (s *Search) readDeployFiles() error {
	var changedSettings []string
	for _, name := range s.changed {
		isSetting := IsSetting(name) || tools.IsDotenv(name) || s.base.isNamed(name)
		if isSetting && !s.base.isIgnored(name) {
			changedSettings = append(changedSettings, name)
		}
	}
	inHead, err := s.pickFromHead(changedSettings)
	if err != nil {
		return err
	}
	inBase := map[string][]byte{}
	for name, data := range inHead {
		if !s.differs(name) {
			inBase[name] = data
		}
	}
	if _, err := s.base.pick(changedSettings, math.MaxInt, inBase); err != nil {
		return err
	}
	s.head.readPicked(inHead, nil)
	s.base.readPicked(inBase, s.head)
	return s.settleDeployFaults()
}

// pickFromHead looks through the whole head, as far as the calls to the host allow, and through each changed file.
func (s *Search) pickFromHead(changedSettings []string) (map[string][]byte, error) {
	fetches := maxFetches
	onlyCodeChanges := len(changedSettings) == 0 && !s.change.All && s.head.Generated == nil
	if onlyCodeChanges {
		fetches = 0
	}
	picked := map[string][]byte{}
	unread, err := s.head.pick(s.head.searchedFiles(), fetches, picked)
	if err != nil {
		return nil, err
	}
	if len(unread) > 0 && !onlyCodeChanges {
		file := slices.Concat(changedSettings, unread)[0]
		s.Gaps = append(s.Gaps, Gap{Kind: FilesNotSearched, Pos: template.Pos{File: file}, Others: unread})
	}
	var rest []string
	for _, name := range changedSettings {
		if !s.head.isSearched(name) || slices.Contains(unread, name) {
			rest = append(rest, name)
		}
	}
	_, err = s.head.pick(rest, math.MaxInt, picked)
	return picked, err
}

// pick adds to picked the files whose name or words suggest that they declare stacks or nest templates.
// It gives those that it had no fetches left for.
func (r *Revision) pick(names []string, fetches int, picked map[string][]byte) (unread []string, err error) {
	var mu sync.Mutex
	return r.Templates().Scan(names, fetches, func(name string, data []byte) {
		text, _ := template.Transcode(data)
		if !template.MayNest(text) && !tools.MayDeclare(name, text) {
			return
		}
		data = bytes.Clone(data)
		mu.Lock()
		defer mu.Unlock()
		picked[name] = data
	})
}

// readPicked parses the picked files in parallel. It takes over the readings of other that are the same here.
func (r *Revision) readPicked(picked map[string][]byte, other *Revision) {
	names := slices.Sorted(maps.Keys(picked))
	readings := make([]*tools.Reading, len(names))
	children := make([][]string, len(names))
	workers := runtime.GOMAXPROCS(0)
	var group sync.WaitGroup
	for worker := range workers {
		group.Go(func() {
			for i := worker; i < len(names); i += workers {
				readings[i] = r.readDeployFile(names[i], picked[names[i]], other)
				children[i] = r.findChildren(names[i], picked[names[i]])
			}
		})
	}
	group.Wait()
	for i, name := range names {
		r.addChildren(name, children[i])
		r.addReading(name, readings[i])
	}
}

func (r *Revision) readDeployFile(name string, data []byte, other *Revision) *tools.Reading {
	if other != nil && other.Folder == r.Folder {
		known := other.readings[name]
		if known != nil && known.IsSameIn(r.Templates()) {
			return known
		}
	}
	return tools.Read(r.Templates(), r.Folder, name, data)
}

func (r *Revision) addReading(name string, reading *tools.Reading) {
	if reading == nil {
		return
	}
	r.readings[name] = reading
	for _, part := range reading.Parts {
		r.parts[part] = true
	}
}

func (r *Revision) addChildren(parent string, children []string) {
	for _, child := range children {
		r.parents[child] = append(r.parents[child], parent)
		r.children[parent] = append(r.children[parent], child)
	}
}

// findChildren lists the files that a template may nest or include.
// One that does not parse has none, and they are then checked alone.
func (r *Revision) findChildren(name string, data []byte) []string {
	if !template.MayNest(data) {
		return nil
	}
	root, _ := template.Read(name, data)
	paths, endings := template.Locations(root)
	parent := template.File{FS: r.Templates(), Path: name, Name: name}
	var children []string
	for _, location := range paths {
		if child, isInside := parent.Beside(location); isInside {
			children = append(children, child.Path, child.Target())
		}
	}
	for _, ending := range endings {
		files, _ := parent.CandidatesForURL(ending)
		for _, child := range files {
			children = append(children, child.Path)
		}
	}
	return sortedSet(children)
}

// reachable lists the files that some links lead to from a file, at any depth.
func reachable(start string, links ...map[string][]string) []string {
	found := []string{start}
	seen := map[string]bool{start: true}
	for i := 0; i < len(found); i++ {
		for _, from := range links {
			for _, next := range from[found[i]] {
				if !seen[next] {
					seen[next] = true
					found = append(found, next)
				}
			}
		}
	}
	return found[1:]
}

// Ancestors lists the templates that may nest or include a file, at any depth and on either side.
func (s *Search) Ancestors(name string) []string {
	return reachable(name, s.base.parents, s.head.parents)
}

// filesContaining lists the files, on either side, that may be templates and hold a text.
func (s *Search) filesContaining(text string) []string {
	var changed []string
	for _, name := range s.changed {
		if template.MayBeTemplate(name) {
			changed = append(changed, name)
		}
	}
	inHead := s.head.containing(text, slices.Concat(s.head.searchedFiles(), changed))
	inBase := s.base.containing(text, changed)
	return sortedSet(slices.Concat(inHead, inBase))
}

// containing lists those of some files that hold a text, in no order.
func (r *Revision) containing(text string, names []string) []string {
	var mu sync.Mutex
	var found []string
	_, err := r.Templates().Scan(names, math.MaxInt, func(name string, data []byte) {
		decoded, _ := template.Transcode(data)
		if bytes.Contains(decoded, []byte(text)) {
			mu.Lock()
			defer mu.Unlock()
			found = append(found, name)
		}
	})
	r.err = cmp.Or(r.err, err)
	return found
}
