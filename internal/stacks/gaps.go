package stacks

import (
	"cmp"
	"errors"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// This file reports what a change does that no stack's check would notice.

// gap reports on a file that is no stack's.
func (p *planner) gap(pos template.Pos, lines ...string) {
	p.gapOf(stackOfFile(pos.File), pos, lines...)
}

func stackOfFile(name string) audit.Stack {
	return audit.Stack{Base: audit.Revision{Template: audit.File{Path: name}}}
}

func (p *planner) gapOf(stack audit.Stack, pos template.Pos, lines ...string) {
	p.Options.Gaps = append(p.Options.Gaps, audit.Gap{Stack: stack, Finding: judge.Finding{Rule: rules.NotAnalysed, Pos: pos, Lines: lines}})
}

const giveFolders = "Build both revisions, and give the two folders as base-dir and head-dir."

func (p *planner) findGaps() error {
	matters := len(p.Options.Changed) > 0 || p.settingDiffers(p.Plan.Config, p.Plan.Config)
	if fault := (*template.Error)(nil); errors.As(p.unreadConfig, &fault) &&
		(matters || slices.ContainsFunc(p.changed, func(name string) bool { return isDocument(name) || strings.HasSuffix(name, ".toml") })) {
		p.gap(fault.Pos, "The configuration cannot be read, here or at the base, so the change is checked without it",
			strings.Replace("In it, "+fault.Cause+".", "?.", "?", 1), "Correct the file, and later changes will use it.")
	}
	if matters {
		p.staleEntries()
	}
	p.unreadDeployFiles()
	p.unbuiltApps()
	for _, name := range p.changed {
		switch {
		case p.isIgnored(name):
		case p.base.templates().IsSubmodule(name) || p.head.templates().IsSubmodule(name):
			p.submoduleMoved(name)
		case isDocument(name) && p.selected(name) && p.head.document(name).form == template.Header && !p.head.claimed[name] && p.head.parents[name] == nil &&
			!p.base.isStack(name) && p.head.joinedTo(name) == nil:
			p.gap(template.Pos{File: path.Join(p.head.Folder, name)}, name+" changes, and what that does is not known", "It is the start of a template, with no resources.", giveFolders)
		}
	}
	if p.Head.Generated != nil && p.Head.Repository != nil && len(p.Options.Changed) == 0 && len(p.declared) == 0 && !slices.ContainsFunc(p.head.templates().Paths(), p.head.isStack) {
		p.gap(template.Pos{File: p.Head.Folder}, "Neither folder holds a template, so nothing is checked", "They are "+p.Base.Folder+" and "+p.Head.Folder+".", "Give the folders that the build writes to.")
	}
	p.loosened()
	return nil
}

// staleEntries finds entries whose settings apply to nothing.
func (p *planner) staleEntries() {
	for _, e := range p.head.config.Stacks {
		stack, what := stackOfFile(e.Pos.File), "The path "+e.Template+" matches no file"
		if i := slices.IndexFunc(p.Stacks, func(s audit.Stack) bool {
			return s.Name == e.Name || s.Base.Template.Path == e.Template && e.Template != ""
		}); i >= 0 {
			stack = p.Stacks[i]
		} else if e.Name != "" && e.Template != "" {
			stack.Name = e.Name
		}
		if to := p.movedTo[e.Template]; to != "" {
			what = "The configuration does not follow " + e.Template + " to " + to
		}
		if e.Template == "" {
			what = "The name " + e.Name + " matches no stack"
			if slices.ContainsFunc(p.head.stacks, func(s *Stack) bool { return p.head.answersTo(s, e.Name) }) ||
				slices.ContainsFunc(p.head.templates().Paths(), func(file string) bool {
					return p.head.answersTo(&Stack{Stack: config.Stack{Name: file, Template: file}}, e.Name)
				}) {
				continue
			}
		} else if p.head.has(e.Template) || config.IsGlob(e.Template) && len(p.head.matching(e.Template)) > 0 || p.inSubmodule(e.Template) {
			continue
		}
		if p.Stack == "" || matchesName(p.Stack, cmp.Or(stack.Name, e.Template)) {
			p.gapOf(stack, e.Pos, what+", so this entry's settings apply to nothing", "Correct the entry, or take it out.")
		}
	}
}

func (p *planner) inSubmodule(name string) bool {
	return name != "." && (p.head.templates().IsSubmodule(name) || p.inSubmodule(path.Dir(name)))
}

// unreadDeployFiles reports a deploy file that the base cannot read, if it or a template near it changes.
func (p *planner) unreadDeployFiles() {
	for _, name := range slices.Sorted(maps.Keys(p.base.readings)) {
		old, now := p.base.readings[name], p.head.readings[name]
		near := func(s audit.Stack) bool { return path.Dir(s.Head.Template.Path) == path.Dir(name) }
		if old.Err == nil || now == nil || now == old && !slices.ContainsFunc(p.Stacks, near) {
			continue
		}
		fault, consequence := template.AsError(old.Err), name+" cannot be read at the base, so what its edit does is not known"
		if now.Err != nil {
			fault, consequence = template.AsError(now.Err), name+" cannot be read, here or at the base, so its stacks are not checked"
		}
		p.gapOf(stackOfFile(path.Join(p.head.Folder, name)), fault.Pos, consequence, say.Sentence(fault.Cause), "Once the file is correct, later changes will be checked.")
	}
}

func (p *planner) submoduleMoved(name string) {
	used := slices.Sorted(maps.Keys(p.base.parents))
	for _, s := range append(slices.Clone(p.base.config.Stacks), p.Defaults) {
		used = append(used, s.Template, s.Parameters, s.Policy, s.DeployRole)
	}
	for _, s := range p.base.stacks {
		used = append(used, s.Template)
	}
	steps := strings.Count(name, "/") + 1
	i := slices.IndexFunc(append(used, p.Templates...), func(pattern string) bool {
		start := strings.SplitN(pattern, "/", steps+1)
		above, _, deep := strings.Cut(pattern, "**")
		return deep && strings.HasPrefix(name+"/", above) ||
			len(start) > steps && doublestar.MatchUnvalidated(strings.Join(start[:steps], "/"), name)
	})
	if i >= 0 {
		p.gap(template.Pos{File: name}, "The submodule "+name+" changes, and what that does to "+append(used, p.Templates...)[i]+" is not known",
			"The files of a submodule are not read.", "Check out both revisions with their submodules, and give the folders as base-dir and head-dir.")
	}
}
