package stacks

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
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
				name = p.headPath(s.Template)
			}
			stacks[name] = pairing{name: name, base: s, listed: true}
			continue
		}
		if paths == nil {
			paths = p.side(head).templates().Paths()
		}
		for _, file := range paths {
			if template.MayBeTemplate(file) && doublestar.MatchUnvalidated(s.Template, file) && !config.Matches(p.governing.Ignore, file) {
				one, name := s, strings.TrimPrefix(s.Name+":", ":")+p.headPath(file)
				if one.Template = file; !stacks[name].listed {
					stacks[name] = pairing{name: name, base: one}
				}
			}
		}
	}
	return stacks
}

// headPath follows a template that moved.
func (p *planner) headPath(name string) string { return cmp.Or(p.renamedTo[name], name) }

// followRenamedStacks gives a stack of the base its new name, if it is the only one of its template to lose one, and one gains one.
func (p *planner) followRenamedStacks(base, head map[string]pairing) {
	alone := func(side, other map[string]pairing) map[string][]string {
		byTemplate := map[string][]string{}
		for name, s := range side {
			if _, ok := other[name]; !ok {
				byTemplate[p.headPath(s.base.Template)] = append(byTemplate[p.headPath(s.base.Template)], name)
			}
		}
		return byTemplate
	}
	came := alone(head, base)
	for file, went := range alone(base, head) {
		if len(went) == 1 && len(came[file]) == 1 {
			s := base[went[0]]
			delete(base, went[0])
			s.name = came[file][0]
			base[s.name] = s
		}
	}
}

// configured pairs the stacks of the two configurations.
func (p *planner) configured() []pairing {
	base, head := p.expand(p.governing, false), p.expand(p.proposed, true)
	p.followRenamedStacks(base, head)
	var all []pairing
	for name, s := range base {
		if now, ok := head[name]; ok {
			s.head, s.listed = now.base, s.listed || now.listed
			if s.head.Template == s.base.Template {
				s.head.Template = p.headPath(s.base.Template)
			}
		} else {
			s.head = config.Stack{Template: p.headPath(s.base.Template)}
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
	type update struct{ from, to string }
	covered, isBase, isHead := map[update]bool{}, map[string]bool{}, map[string]bool{}
	for _, s := range all {
		isBase[s.base.Template], isHead[s.head.Template] = true, true
		// Parameters or a region that the head brings could hide what the change does, so the template is also checked without them.
		if narrows := s.head.Parameters != "" || s.head.Region != "" || s.head.Account != ""; !s.added || !narrows {
			covered[update{s.base.Template, s.head.Template}] = true
		}
	}
	for _, s := range slices.Clone(all) {
		// A stack pointed at another file leaves its old one under the old rules.
		if old := s.base.Template; s.head.Template != old && p.changed[old] && p.Head.templates().ID(old) != "" && !covered[update{old, old}] {
			s.name, s.head, covered[update{old, old}] = s.name+":"+old, s.base, true
			all = append(all, s)
		}
	}
	taken := map[string]bool{}
	for _, s := range all {
		taken[s.name] = true
	}
	for _, name := range paths {
		s := p.discovered(name)
		isNew, isGone := p.Base.templates().ID(s.base.Template) == "", p.Head.templates().ID(name) == ""
		if p.renamedTo[name] != "" || covered[update{s.base.Template, name}] || isNew && isHead[name] || isGone && isBase[name] ||
			config.Matches(p.governing.Ignore, s.base.Template) {
			continue
		}
		if taken[name] {
			s.name += " (as discovered)"
		}
		all = append(all, s)
	}
	return all
}
