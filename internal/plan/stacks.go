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

	"github.com/bmatcuk/doublestar/v4"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/internal/config"
	"github.com/cfn-gate/cfn-gate/internal/template"
)

// pairing is a stack as each side describes it. A Template of "" means that the side has none.
type pairing struct {
	name       string
	base, head config.Stack
	// listed is set if a configuration names the very file, which is then read whatever it looks like.
	listed bool
	// added is set if only the head's configuration has the stack.
	added bool
}

// expand gives the stacks of a configuration by name, one for each file that a pattern matches.
func (p *planner) expand(c *config.Config, head bool) map[string]pairing {
	stacks := map[string]pairing{}
	var paths []string
	for _, s := range c.Stacks {
		if !config.IsGlob(s.Template) || p.side(head).templates().ID(s.Template) != "" {
			name := s.Name
			if name == "" {
				name = p.headPath(s.Template, head)
			}
			stacks[name] = pairing{name: name, base: s, listed: true}
			continue
		}
		if paths == nil {
			paths = p.side(head).templates().Paths()
		}
		for _, file := range paths {
			if template.MayBeTemplate(file) && doublestar.MatchUnvalidated(s.Template, file) && !config.Matches(p.governing.Ignore, file) {
				one, name := s, strings.TrimPrefix(s.Name+":", ":")+p.headPath(file, head)
				if one.Template = file; !stacks[name].listed {
					stacks[name] = pairing{name: name, base: one}
				}
			}
		}
	}
	return stacks
}

func (p *planner) headPath(name string, head bool) string {
	if head {
		return name
	}
	return cmp.Or(p.renamedTo[name], name)
}

// configured pairs the stacks of the two configurations.
func (p *planner) configured() []pairing {
	base, head := p.expand(p.governing, false), p.expand(p.proposed, true)
	var all []pairing
	for name, s := range base {
		if now, ok := head[name]; ok {
			s.head, s.listed = now.base, s.listed || now.listed
			if s.head.Template == s.base.Template {
				s.head.Template = p.headPath(s.base.Template, false)
			}
		} else {
			s.head = config.Stack{Template: p.headPath(s.base.Template, false)}
		}
		all = append(all, s)
	}
	for name, s := range head {
		if _, ok := base[name]; !ok {
			s.added, s.head = true, s.base
			s.base.Template, s.base.OverridePolicy, s.base.PolicyFromHead = cmp.Or(p.renamedFrom[s.head.Template], s.head.Template), "", false
			all = append(all, s)
		}
	}
	slices.SortFunc(all, func(a, b pairing) int { return cmp.Compare(a.name, b.name) })
	return all
}

// discovered gives the stack of a template that no configuration lists, by its path at the head or, if it is removed, at the base.
func (p *planner) discovered(name string) pairing {
	return pairing{name: name, base: config.Stack{Template: cmp.Or(p.renamedFrom[name], name)}, head: config.Stack{Template: name}}
}

// pairings lists the configured stacks, and a stack for each of some paths that those leave unchecked.
func (p *planner) pairings(paths []string) []pairing {
	all := p.configured()
	covered := map[[2]string]bool{}
	for _, s := range all {
		// Parameters or a region that the head brings could hide what the change does, so the template is also checked without them.
		narrows := s.added && (s.head.Parameters != "" || s.head.Region != "" || s.head.Account != "") && p.Base.templates().ID(s.base.Template) != ""
		covered[[2]string{s.base.Template, s.head.Template}] = covered[[2]string{s.base.Template, s.head.Template}] || !narrows
	}
	for _, s := range slices.Clone(all) {
		// A stack pointed at another file leaves its old one under the old rules.
		if old := s.base.Template; s.head.Template != old && p.changed[old] && p.Head.templates().ID(old) != "" && !covered[[2]string{old, old}] {
			s.name, s.head, covered[[2]string{old, old}] = s.name+":"+old, s.base, true
			all = append(all, s)
		}
		covered[[2]string{s.head.Template}], covered[[2]string{"", s.base.Template}] = true, true
	}
	for _, name := range paths {
		s := p.discovered(name)
		isNew, isGone := p.Base.templates().ID(s.base.Template) == "", p.Head.templates().ID(name) == ""
		switch {
		case p.renamedTo[name] != "", covered[[2]string{s.base.Template, name}], isNew && covered[[2]string{name}], isGone && covered[[2]string{"", name}]:
		case !config.Matches(p.governing.Ignore, s.base.Template):
			if slices.ContainsFunc(all, func(other pairing) bool { return other.name == name }) {
				s.name += " (as discovered)"
			}
			all = append(all, s)
		}
	}
	return all
}

func (p *planner) chooseStacks() error {
	reached := p.reached()
	paths := slices.Sorted(maps.Keys(reached))
	// A changed policy, or any file given for all stacks, reaches templates that are themselves unchanged.
	sweep := p.All || slices.ContainsFunc([]string{p.Defaults.Policy, p.Defaults.Parameters, p.Defaults.OverridePolicy}, func(name string) bool { return p.differs(name, name) })
	folders := map[string]bool{}
	for name := range p.changed {
		folders[path.Dir(name)] = folders[path.Dir(name)] || strings.HasSuffix(name, "policy.json")
	}
	if sweep || slices.Contains(slices.Collect(maps.Values(folders)), true) {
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
		stack := p.stack(s)
		if !given(stack.Base.Template) && !given(stack.Head.Template) {
			return template.Errorf(s.head.Pos, "the template %s does not exist", s.head.Template)
		}
		p.Stacks = append(p.Stacks, stack)
	}
	slices.SortStableFunc(p.Stacks, func(a, b checker.Stack) int { return cmp.Compare(a.Name, b.Name) })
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
	if p.Stack == "" || slices.ContainsFunc(all, func(s pairing) bool { return matches(s.name) }) || slices.ContainsFunc(p.Head.templates().Paths(), matches) {
		return nil
	}
	return fmt.Errorf("%s matches no stack's name and no file", p.Stack)
}

// others lists the stacks whose template holds a text.
func (p *planner) others() func(text string) ([]checker.Stack, error) {
	var mu sync.Mutex
	return func(text string) ([]checker.Stack, error) {
		mu.Lock()
		defer mu.Unlock()
		holds := map[string]bool{}
		changed := slices.DeleteFunc(slices.Sorted(maps.Keys(p.changed)), func(name string) bool { return !template.MayBeTemplate(name) })
		for head, paths := range map[bool][]string{true: append(p.candidates(), changed...), false: changed} {
			_, err := p.scan(head, paths, math.MaxInt, func(name string, data []byte) {
				if decoded, _ := template.Transcode(data); bytes.Contains(decoded, []byte(text)) {
					holds[p.headPath(name, head)] = true
				}
			})
			if err != nil {
				return nil, err
			}
		}
		var stacks []checker.Stack
		for _, s := range p.pairings(slices.Sorted(maps.Keys(holds))) {
			if holds[s.head.Template] || holds[s.base.Template] {
				stacks = append(stacks, p.stack(s))
			}
		}
		return stacks, nil
	}
}
