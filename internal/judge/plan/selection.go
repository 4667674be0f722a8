package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// This file applies the user's patterns for templates and for stack names. One that matches nothing is refused,
// since a mistyped pattern would pass every change.

func (in Input) checkPatterns() error {
	if in.Stack != "" && !doublestar.ValidatePattern(in.Stack) {
		return fmt.Errorf("%q is not a valid pattern for stack names", in.Stack)
	}
	for _, pattern := range in.Templates {
		matches := func(name string) bool { return config.Matches([]string{pattern}, name) }
		inHead := slices.ContainsFunc(in.Head.Templates().Paths(), matches)
		if !inHead && !slices.ContainsFunc(in.Base.Templates().Paths(), matches) {
			return fmt.Errorf("templates: %s matches no file, at the base or at the head", pattern)
		}
	}
	return nil
}

func (p *planner) checkStackPattern() error {
	pattern := p.in.Stack
	all := slices.Concat(p.search.Updates, p.search.Declared)
	if pattern == "" || slices.ContainsFunc(all, p.hasWantedName) || p.search.HasStackCalled(pattern) {
		return nil
	}
	for _, u := range all {
		if config.MatchesName(pattern, u.Head.Template) {
			return fmt.Errorf("%s matches no stack's name; the stack of %s is called %s",
				pattern, u.Head.Template, u.PlainName())
		}
	}
	return fmt.Errorf("%s matches no stack's name and no file", pattern)
}

func (p *planner) isWanted(u *stacks.Update) bool {
	return p.hasWantedFile(u) && p.hasWantedName(u)
}

func (p *planner) isWantedFile(name string) bool {
	return len(p.in.Templates) == 0 || config.Matches(p.in.Templates, name)
}

func (p *planner) hasWantedFile(u *stacks.Update) bool {
	if u.Head.Origin == stacks.FromTool && p.isWantedFile(u.Head.DeclaringFile()) {
		return true
	}
	return p.isWantedFile(u.Head.Template) || p.isWantedFile(u.Base.Template)
}

func (p *planner) hasWantedName(u *stacks.Update) bool {
	return p.in.Stack == "" || config.MatchesName(p.in.Stack, u.PlainName()) || u.Own().AnswersTo(p.in.Stack)
}

// templatesOfOtherJobs holds the templates of the stacks that only the pattern for names leaves out.
// Another job of a matrix checks those.
func (p *planner) templatesOfOtherJobs() map[string]bool {
	templates := map[string]bool{}
	for _, u := range p.search.Updates {
		if u.Purpose == stacks.Deployment && p.hasWantedFile(u) && !p.hasWantedName(u) {
			templates[u.Head.Template] = true
		}
	}
	return templates
}

// hasParentIn reports whether one of some templates nests the update's. The job that checks a parent checks its
// children.
func (p *planner) hasParentIn(u *stacks.Update, templates map[string]bool) bool {
	if !u.IsNested {
		return false
	}
	parents := p.search.Ancestors(u.Head.Template)
	return slices.ContainsFunc(parents, func(parent string) bool { return templates[parent] })
}

func (p *planner) isGapWanted(gap stacks.Gap) bool {
	hasWantedName := func(name string) bool { return p.in.Stack == "" || config.MatchesName(p.in.Stack, name) }
	if gap.Update != nil {
		return p.isWanted(gap.Update)
	}
	switch gap.Kind {
	case stacks.AppNotBuilt, stacks.AppOutputUnchanged:
		return p.isWantedFile(gap.File) && hasWantedName(gap.Subject)
	case stacks.EntryMatchesNoFile, stacks.EntryLeftBehind:
		return hasWantedName(cmp.Or(gap.Stack, gap.Subject))
	case stacks.EntryMatchesNoStack:
		return p.in.Stack == ""
	case stacks.FileUnused:
		return p.isWantedFile(gap.File)
	}
	return true
}
