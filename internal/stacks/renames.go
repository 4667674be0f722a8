package stacks

import (
	"bytes"
	"cmp"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// pairRenames matches removed templates with added ones by the logical IDs that they share.
func (p *planner) pairRenames(removed, added map[string][]byte) {
	p.renamedTo, p.renamedFrom = map[string]string{}, map[string]string{}
	if len(removed) == 0 || len(added) == 0 {
		return
	}
	holders, sizes, copies := map[string][]string{}, map[string]int{}, map[string][]string{}
	for name, data := range added {
		ids := logicalIDs(name, data)
		for _, id := range ids {
			holders[id] = append(holders[id], name)
		}
		sizes[name], copies[string(data)] = len(ids), append(copies[string(data)], name)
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
		add := func(to string, score float64) {
			if stem(from) == stem(to) {
				score += 0.4
			}
			pairs = append(pairs, pair{from, to, score + float64(sharedSteps(from, to))/1000})
		}
		for _, to := range copies[string(data)] {
			add(to, 2)
		}
		for to, n := range shared {
			// Many templates are called template.yaml, so a name counts only when several, and most, of the old resources come along.
			overlap := float64(n) / float64(len(ids)+sizes[to]-n)
			if (overlap >= 0.3 || stem(from) == stem(to) && n > 1 && 2*n > len(ids)) && !p.namedApart(from, to) {
				add(to, overlap)
			}
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
	})
	for _, pair := range pairs {
		if p.renamedTo[pair.from] == "" && p.renamedFrom[pair.to] == "" {
			p.renamedTo[pair.from], p.renamedFrom[pair.to] = pair.to, pair.from
			if !bytes.Equal(removed[pair.from], added[pair.to]) && p.selected(pair.to) && !config.Matches(p.governing.Ignore, pair.from) {
				p.Notes = append(p.Notes, pair.to+" is taken to be "+pair.from+", moved. If it is a new stack, what becomes of the old one is not checked.")
			}
		}
	}
}

func logicalIDs(name string, data []byte) []string {
	root, _ := template.Read(name, data) // one that does not parse pairs only with a copy
	return slices.Collect(maps.Keys(root.Get("Resources").Index()))
}

func stem(name string) string { return strings.TrimSuffix(path.Base(name), path.Ext(name)) }

// sharedSteps counts the folder names that two paths have in common.
func sharedSteps(a, b string) int {
	steps := strings.Split(path.Dir(b), "/")
	return len(slices.DeleteFunc(strings.Split(path.Dir(a), "/"), func(step string) bool { return !slices.Contains(steps, step) }))
}

// names lists the names that a configuration gives to the stacks of a template.
func names(c *config.Config, file string) []string {
	var found []string
	for _, s := range c.Stacks {
		if s.Template == file && s.Name != "" {
			found = append(found, s.Name)
		}
	}
	return found
}

// namedApart reports whether the two configurations give two templates to different stacks.
func (p *planner) namedApart(from, to string) bool {
	old, now := names(p.governing, from), names(p.proposed, to)
	return len(old) > 0 && len(now) > 0 && !slices.ContainsFunc(old, func(name string) bool { return slices.Contains(now, name) })
}

// removedSettings reads the files, other than templates, that the change takes out of the repository and that could be a stack's.
func (p *planner) removedSettings() map[string][]byte {
	p.removedOnce.Do(func() {
		p.removed = map[string][]byte{}
		var mu sync.Mutex
		paths := slices.DeleteFunc(source.Changed(p.Base.Repository, p.Head.Repository), func(name string) bool {
			return !IsSetting(name) || p.Head.Repository.ID(name) != "" || p.isTemplate[sided{false, name}]
		})
		_, p.removedErr = p.Base.Repository.Scan(paths, math.MaxInt, func(name string, data []byte) {
			mu.Lock()
			defer mu.Unlock()
			p.removed[name] = data
		})
	})
	return p.removed
}

// IsSetting reports whether a file could be a configuration, a policy or a parameter file.
func IsSetting(name string) bool { return template.MayBeTemplate(name) || path.Ext(name) == ".toml" }

// onlyMoved reports whether a file of the head has the very content of one that the change removes.
func (p *planner) onlyMoved(name string) bool {
	data, err := p.Head.Repository.Read(name)
	return err == nil && slices.ContainsFunc(slices.Collect(maps.Values(p.removedSettings())), func(old []byte) bool { return bytes.Equal(old, data) })
}

// formerParameters lists the removed parameter files that set some of what a new one does.
func (p *planner) formerParameters(name string) []string {
	f := p.Head.file(name)
	data, _ := p.Head.Repository.Read(f.Path)
	now, err := parameters.Read(f.Path, data, f.Part)
	if err != nil { // it is reported when it is used
		return nil
	}
	var former []string
	for _, candidate := range slices.Sorted(maps.Keys(p.removedSettings())) {
		old, err := parameters.Read(candidate, p.removed[candidate], f.Part)
		if err == nil && slices.ContainsFunc(now.All(), func(v parameters.Value) bool { _, ok := old.Get(v.Name); return ok }) {
			former = append(former, candidate+strings.TrimPrefix(name, f.Path))
		}
	}
	return former
}
