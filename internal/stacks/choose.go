package stacks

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

	"github.com/bmatcuk/doublestar/v4"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func (p *planner) chooseStacks() error {
	reached := p.reached()
	paths := slices.Sorted(maps.Keys(reached))
	// A changed policy, or any file given for all stacks, reaches templates that are themselves unchanged.
	sweep := p.All || slices.ContainsFunc([]string{p.Defaults.Policy, p.Defaults.Parameters, p.Defaults.OverridePolicy}, func(name string) bool { return p.differs(name, name) })
	folders := map[string]bool{}
	for name := range p.changed {
		if strings.HasSuffix(name, "policy.json") {
			folders[path.Dir(name)] = true
		}
	}
	if sweep || len(folders) > 0 {
		paths = append(paths, slices.DeleteFunc(p.candidates(), func(name string) bool { return reached[name] || !sweep && !folders[path.Dir(name)] })...)
	}
	all := p.pairings(paths)
	if err := p.checkStackPattern(all); err != nil {
		return err
	}
	all = slices.DeleteFunc(all, func(s pairing) bool {
		touched := p.All || reached[s.head.Template] || reached[s.base.Template] || p.filesDiffer(s)
		return !touched || !p.selected(s.head.Template) && !p.selected(s.base.Template) || p.Stack != "" && !matchesName(p.Stack, s.name)
	})
	var unread []string
	for _, s := range all {
		if _, known := p.isTemplate[sided{true, s.head.Template}]; !known && !s.listed && !p.changed[s.head.Template] {
			unread = append(unread, s.head.Template)
		}
	}
	if _, err := p.scan(true, unread, math.MaxInt, func(name string, data []byte) { p.noteChildren(name, data, true) }); err != nil {
		return err
	}
	for _, s := range all {
		if !s.listed && (!p.isTemplate[sided{true, s.head.Template}] && !p.isTemplate[sided{false, s.base.Template}] || p.isChild(s.head.Template)) {
			continue
		}
		stack := p.stack(p.followParameters(s))
		switch {
		case given(stack.Base.Template) || given(stack.Head.Template):
			if err := p.checkNamedFiles(s); err != nil {
				return err
			}
			p.Stacks = append(p.Stacks, stack)
		case s.added || s.head.Template != s.base.Template:
			return template.Errorf(s.head.Pos, "the template %s does not exist", s.head.Template)
		default:
			p.Notes = append(p.Notes, "The stack "+s.name+" is not checked: its template, "+s.base.Template+", does not exist.")
		}
	}
	slices.SortStableFunc(p.Stacks, func(a, b audit.Stack) int { return cmp.Compare(a.Name, b.Name) })
	return nil
}

// followParameters finds the old place of a parameter file that is new to an existing template, or says that it is not compared.
func (p *planner) followParameters(s pairing) pairing {
	old, now := p.withDefaults(s.base).Parameters, p.withDefaults(s.head).Parameters
	if p.Base.id(old) != "" || p.Head.id(now) == "" || p.Base.templates().ID(s.base.Template) == "" {
		return s
	}
	switch former := p.formerParameters(now); {
	case len(former) == 1 && old != "" && !s.added:
		s.base.Parameters = former[0]
	case len(former) > 0 && !p.onlyMoved(p.Head.file(now).Path):
		p.gap(s.name, template.Pos{File: p.Head.file(now).Path}, "If "+now+" takes the place of a removed parameter file, what its values change is not known",
			"It is new to the stack "+s.name+", and "+former[0]+" is gone.", "Move or rename in one change, and edit the values in the next.")
	case !s.added:
		p.Notes = append(p.Notes, now+" is new to the stack "+s.name+", so it is used from the next change on.")
	}
	return s
}

// checkNamedFiles points at the entry that still names a file which the change removes.
func (p *planner) checkNamedFiles(s pairing) error {
	for _, name := range []string{s.head.Policy, s.head.Parameters, s.head.DeployRole} {
		if p.Base.id(name) != "" && p.Head.id(name) == "" && p.Head.templates().ID(s.head.Template) != "" {
			return template.Errorf(s.head.Pos, "this stack names %s, which the change removes; give its new path, or take it out", name)
		}
	}
	return nil
}

// matchesName lets * cross the slashes of a name that is a path, so that patterns for a job matrix leave no stack out.
func matchesName(pattern, name string) bool {
	const slash = "\x00"
	return pattern == name || doublestar.MatchUnvalidated(pattern, name) ||
		doublestar.MatchUnvalidated(strings.ReplaceAll(pattern, "/", slash), strings.ReplaceAll(name, "/", slash))
}

func (p *planner) checkStackPattern(all []pairing) error {
	matches := func(name string) bool { return matchesName(p.Stack, name) }
	if p.Stack == "" || slices.ContainsFunc(all, func(s pairing) bool { return matches(s.name) }) {
		return nil
	}
	// An unlisted template is a stack named by its path, whether or not it changes.
	if slices.ContainsFunc(p.Head.templates().Paths(), func(file string) bool {
		return matches(file) && template.MayBeTemplate(file) && !slices.ContainsFunc(all, func(s pairing) bool { return s.head.Template == file })
	}) {
		return nil
	}
	if i := slices.IndexFunc(all, func(s pairing) bool { return matches(s.head.Template) }); i >= 0 {
		return fmt.Errorf("%s matches no stack's name; the stack of %s is called %s", p.Stack, all[i].head.Template, all[i].name)
	}
	return fmt.Errorf("%s matches no stack's name and no file", p.Stack)
}

// others lists the stacks whose template holds a text.
func (p *planner) others() func(text string) ([]audit.Stack, error) {
	var mu sync.Mutex
	return func(text string) ([]audit.Stack, error) {
		mu.Lock()
		defer mu.Unlock()
		holds := map[string]bool{}
		changed := slices.DeleteFunc(slices.Sorted(maps.Keys(p.changed)), func(name string) bool { return !template.MayBeTemplate(name) })
		for head, paths := range map[bool][]string{true: append(p.candidates(), changed...), false: changed} {
			_, err := p.scan(head, paths, math.MaxInt, func(name string, data []byte) {
				if decoded, _ := template.Transcode(data); bytes.Contains(decoded, []byte(text)) {
					holds[p.headPath(name)] = true
				}
			})
			if err != nil {
				return nil, err
			}
		}
		var stacks []audit.Stack
		for _, s := range p.pairings(slices.Sorted(maps.Keys(holds))) {
			if holds[s.head.Template] || holds[s.base.Template] {
				stacks = append(stacks, p.stack(s))
			}
		}
		return stacks, nil
	}
}
