package stacks

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// choose keeps the pairs that the change touches, and turns each into a stack to check or a gap.
func (p *planner) choose() error {
	reached := p.reached()
	all := p.pairs(p.worthLooking(reached))
	if err := p.checkStackPattern(all); err != nil {
		return err
	}
	policies := slices.ContainsFunc(p.changed, func(name string) bool { return strings.HasSuffix(name, "policy.json") })
	all = slices.DeleteFunc(all, func(s pair) bool {
		return !p.All && !reached[s.base.Template] && !reached[s.head.Template] && !p.filesDiffer(s, policies) && !p.declarationDiffers(s)
	})
	all = append(all, p.guessStacks(all)...)
	names, elsewhere := p.nameAll(all), map[string]bool{}
	for _, s := range all {
		elsewhere[s.head.Template] = elsewhere[s.head.Template] || p.isSelected(s) && !p.isWanted(s)
	}
	for i, s := range all {
		if !p.exists(s) {
			if s.head.Origin == Listed && (s.added || s.head.Template != s.base.Template) {
				return template.Errorf(s.head.Pos, "the template %s does not exist", s.head.Template)
			}
			if s.head.Origin != Declared && s.base.Origin != Declared {
				continue
			}
		}
		stack, wanted := p.stack(p.followParameters(s, names[i]), names[i]), p.isSelected(s) && p.isWanted(s)
		// The job that checks a parent checks its children.
		wanted = wanted && (!stack.Nested || !slices.ContainsFunc(p.ancestors(s.head.Template), func(parent string) bool { return elsewhere[parent] }))
		readable := p.isReadable(s, stack, wanted)
		if readable {
			p.Options.Changed = append(p.Options.Changed, stack)
		}
		if readable && wanted {
			if err := p.checkNamedFiles(s); err != nil {
				return err
			}
			p.Stacks = append(p.Stacks, stack)
		}
	}
	// A nested template comes after those that may take it in.
	depth := func(s audit.Stack) int {
		if !s.Nested {
			return 0
		}
		return len(p.ancestors(s.Head.Template.Path))
	}
	slices.SortStableFunc(p.Stacks, func(a, b audit.Stack) int { return cmp.Or(depth(a)-depth(b), cmp.Compare(a.Name, b.Name)) })
	return nil
}

// reached holds the changed templates, and all that nest or include a changed file.
func (p *planner) reached() map[string]bool {
	reached := map[string]bool{}
	for _, name := range p.changedTemplates() {
		reached[name] = true
	}
	for _, to := range p.movedTo {
		reached[to] = true
	}
	for _, r := range []*revision{p.base, p.head} {
		for child := range r.parents {
			if p.differs(child) {
				for _, parent := range p.ancestors(child) {
					reached[parent] = true
				}
				reached[child] = reached[child] || !template.MayBeTemplate(child)
			}
		}
	}
	return reached
}

// ancestors lists the templates that may nest or include a file, at any depth and on either side.
func (p *planner) ancestors(name string) []string {
	found, seen := []string{name}, map[string]bool{name: true}
	for i := 0; i < len(found); i++ {
		for _, parent := range slices.Concat(p.base.parents[found[i]], p.head.parents[found[i]]) {
			if !seen[parent] {
				found, seen[parent] = append(found, parent), true
			}
		}
	}
	return found[1:]
}

// worthLooking adds to the files reached those that a changed policy, or a file given for all stacks, may govern.
func (p *planner) worthLooking(reached map[string]bool) []string {
	paths := slices.DeleteFunc(slices.Collect(maps.Keys(reached)), func(name string) bool { return !reached[name] })
	shared := []config.Stack{p.Defaults}
	for _, r := range []*revision{p.base, p.head} {
		shared = append(shared, slices.DeleteFunc(slices.Clone(r.config.Stacks), func(s config.Stack) bool { return s.Template != "" })...)
	}
	sweep := p.All || len(shared) > 1 && p.settingDiffers(p.Plan.Config, p.Plan.Config) || slices.ContainsFunc(shared, func(s config.Stack) bool {
		return p.settingDiffers(s.Policy, s.Policy) || p.settingDiffers(s.Parameters, s.Parameters) || p.settingDiffers(s.OverridePolicy, s.OverridePolicy)
	})
	if sweep {
		paths = append(paths, p.holding("Resources")...)
	}
	for _, name := range p.changed {
		if strings.HasSuffix(name, "policy.json") {
			paths = append(paths, p.head.inFolder(path.Dir(name), template.Whole)...)
			if child := strings.TrimSuffix(name, "policy.json"); child != name {
				paths = append(paths, slices.DeleteFunc(slices.Collect(maps.Keys(p.head.parents)), func(file string) bool { return !strings.HasPrefix(file, child) })...)
			}
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// exists reports whether either side has the stack's template.
func (p *planner) exists(s pair) bool {
	if s.head.Origin == Matched || s.base.Origin == Matched {
		return p.base.isStack(s.base.Template) || p.head.isStack(s.head.Template)
	}
	return p.base.has(s.base.Template) || p.head.has(s.head.Template)
}

// isSelected applies the input templates, and isWanted the pattern for stack names.
func (p *planner) isSelected(s pair) bool {
	return p.selected(s.head.Template) || p.selected(s.base.Template) || s.head.Origin == Declared && p.selected(p.head.source(s.head))
}

func (p *planner) isWanted(s pair) bool {
	return p.Stack == "" || matchesName(p.Stack, s.name()) || !s.dropped && p.head.answersTo(s.head, p.Stack) || s.dropped && p.base.answersTo(s.base, p.Stack)
}

// nameAll gives each pair a name of its own: where several have the same, with the first thing that tells them apart.
func (p *planner) nameAll(all []pair) []string {
	names, holders := make([]string, len(all)), map[string][]int{}
	for i, s := range all {
		if names[i] = s.name(); names[i] == s.head.Template || s.dropped && names[i] == s.base.Template {
			names[i] = path.Join(p.head.Folder, names[i]) // generated templates start with their folder
		}
		holders[names[i]] = append(holders[names[i]], i)
	}
	for name, same := range holders {
		for _, detail := range []func(*Stack, int) string{
			func(s *Stack, _ int) string { return map[Origin]string{Found: "as discovered"}[s.Origin] },
			func(s *Stack, _ int) string { return s.Region },
			func(s *Stack, _ int) string { return s.Account },
			func(s *Stack, _ int) string { return s.Pos.File },
			func(s *Stack, _ int) string { return s.Pos.File + "#" + s.Declared.Part },
			func(_ *Stack, n int) string { return strconv.Itoa(n + 1) },
		} {
			seen := map[string]bool{}
			for n, i := range same {
				if len(same) > 1 {
					names[i] = strings.TrimSuffix(name+" ("+detail(all[i].own(), n)+")", " ()")
				}
				seen[names[i]] = true
			}
			if len(seen) == len(same) {
				break
			}
		}
	}
	return names
}

// own gives the side that declares the stack, the head if both do.
func (s pair) own() *Stack {
	if s.dropped {
		return s.base
	}
	return s.head
}

func (p *planner) checkStackPattern(all []pair) error {
	if p.Stack == "" || slices.ContainsFunc(all, p.isWanted) {
		return nil
	}
	matches := func(name string) bool { return matchesName(p.Stack, name) }
	// An unlisted template is a stack named by its path, whether or not it changes.
	if slices.ContainsFunc(p.head.templates().Paths(), func(file string) bool {
		return matches(file) && template.MayBeTemplate(file) && !slices.ContainsFunc(all, func(s pair) bool { return s.head.Template == file })
	}) {
		return nil
	}
	if i := slices.IndexFunc(all, func(s pair) bool { return matches(s.head.Template) }); i >= 0 {
		return fmt.Errorf("%s matches no stack's name; the stack of %s is called %s", p.Stack, all[i].head.Template, all[i].name())
	}
	return fmt.Errorf("%s matches no stack's name and no file", p.Stack)
}

// others lists the stacks whose template holds a text.
func (p *planner) others() func(text string) ([]audit.Stack, error) {
	var mu sync.Mutex
	return func(text string) ([]audit.Stack, error) {
		mu.Lock()
		defer mu.Unlock()
		paths, holds := p.holding(text), map[string]bool{}
		for i, name := range paths {
			paths[i], holds[name] = p.follow(name), true
		}
		all := slices.DeleteFunc(p.pairs(slices.Compact(slices.Sorted(slices.Values(paths)))), func(s pair) bool {
			return !holds[s.head.Template] && !holds[s.base.Template] && (s.base.Declared.Body == nil || !strings.Contains(s.base.Declared.Body.Flat(), text))
		})
		var stacks []audit.Stack
		for i, name := range p.nameAll(all) {
			stacks = append(stacks, p.stack(all[i], name))
		}
		return stacks, p.err
	}
}
