package stacks

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// This file reports what a change does that no stack's check would notice.

func (p *planner) gap(stack string, pos template.Pos, lines ...string) {
	pos.Col = 0
	p.Options.Gaps = append(p.Options.Gaps, audit.Gap{Stack: stack, Finding: judge.Finding{Rule: rules.NotAnalysed, Pos: pos, Lines: lines}})
}

func (p *planner) findGaps() {
	changed := slices.Sorted(maps.Keys(p.changed))
	fault := (*template.Error)(nil)
	if errors.As(p.unreadConfig, &fault) && (len(p.Stacks) > 0 || slices.ContainsFunc(changed, func(name string) bool { return isDocument(name) || strings.HasSuffix(name, ".toml") })) {
		p.gap("", fault.Pos, "The configuration cannot be read, here or at the base, so the change is checked without it",
			strings.Replace("In it, "+fault.Cause+".", "?.", "?", 1), "Correct the file, and later changes will use it.")
	}
	moved := slices.Sorted(maps.Keys(p.renamedTo))
	for _, s := range p.proposed.Stacks {
		p.staleEntry(s, moved)
	}
	for _, name := range changed {
		if p.Base.templates().IsSubmodule(name) {
			p.submoduleMoved(name)
		}
	}
}

// staleEntry finds a stack that the change leaves with no template, although it does not remove one.
func (p *planner) staleEntry(s config.Stack, moved []string) {
	for _, from := range moved {
		to := p.renamedTo[from]
		if s.Covers(from) && !slices.ContainsFunc(p.proposed.Stacks, func(other config.Stack) bool { return other.Covers(to) }) {
			p.gap(s.Name, s.Pos, "The configuration does not follow "+from+" to "+to, "Later changes to it will be checked without this stack's settings.", "Give the stack its new path.")
		}
	}
	if !config.IsGlob(s.Template) || slices.ContainsFunc(p.governing.Stacks, func(old config.Stack) bool { return old.Template == s.Template }) {
		return
	}
	if !slices.ContainsFunc(p.Head.templates().Paths(), s.Covers) {
		p.gap("", s.Pos, "The pattern "+s.Template+" matches no file, so this stack's settings apply to nothing", "Correct it, if its templates exist.")
	}
}

func (p *planner) submoduleMoved(name string) {
	used := slices.Sorted(maps.Keys(p.parents))
	for _, s := range p.governing.Stacks {
		used = append(used, s.Template)
	}
	if i := slices.IndexFunc(used, func(file string) bool { return strings.HasPrefix(file, name+"/") }); i >= 0 {
		p.gap("", template.Pos{File: name}, "The submodule "+name+" changes, and what that does to "+used[i]+" is not known",
			"The files of a submodule are not read.", "Check out both revisions with their submodules, and give the folders as base-dir and head-dir.")
	}
}
