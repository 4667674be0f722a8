package stacks

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// This file reports what a change does that no stack's check would notice.

func (p *planner) gap(pos template.Pos, lines ...string) {
	f := checker.Finding{
		Rule: rules.NotAnalysed, Severity: cmp.Or(p.Options.Severities[rules.NotAnalysed], checker.Warning), File: pos.File, Line: max(int(pos.Line), 1),
	}
	for _, a := range p.Options.Accept {
		if a.Rule == f.Rule && a.Resource == "" && f.Severity != checker.Off && f.Accepted == "" {
			f.Severity, f.Accepted, lines = checker.Notice, a.Reason, append(lines, "Accepted: "+a.Reason)
		}
	}
	for i, line := range lines {
		lines[i] = strings.ReplaceAll(line, "\n", `\n`) // a path may hold one, and must not start a line of its own
	}
	if f.Message = strings.Join(lines, "\n"); f.Severity != checker.Off && !slices.Contains(p.gaps, f) {
		p.gaps = append(p.gaps, f)
	}
}

func (p *planner) findGaps() {
	changed := slices.Sorted(maps.Keys(p.changed))
	fault := (*template.Error)(nil)
	if errors.As(p.unreadConfig, &fault) && (len(p.Stacks) > 0 || slices.ContainsFunc(changed, func(name string) bool { return isDocument(name) || strings.HasSuffix(name, ".toml") })) {
		p.gap(fault.Pos, "The configuration cannot be read, here or at the base, so the change is checked without it",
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
			p.gap(s.Pos, "The configuration does not follow "+from+" to "+to, "Later changes to it will be checked without this stack's settings.", "Give the stack its new path.")
		}
	}
	if !config.IsGlob(s.Template) || slices.ContainsFunc(p.governing.Stacks, func(old config.Stack) bool { return old.Template == s.Template }) {
		return
	}
	if !slices.ContainsFunc(p.Head.templates().Paths(), s.Covers) {
		p.gap(s.Pos, "The pattern "+s.Template+" matches no file, so this stack's settings apply to nothing", "Correct it, if its templates exist.")
	}
}

func (p *planner) submoduleMoved(name string) {
	used := slices.Sorted(maps.Keys(p.parents))
	for _, s := range p.governing.Stacks {
		used = append(used, s.Template)
	}
	if i := slices.IndexFunc(used, func(file string) bool { return strings.HasPrefix(file, name+"/") }); i >= 0 {
		p.gap(template.Pos{File: name}, "The submodule "+name+" changes, and what that does to "+used[i]+" is not known",
			"The files of a submodule are not read.", "Check out both revisions with their submodules, and give the folders as base-dir and head-dir.")
	}
}

// Check runs the plan, with the options that the caller has added to it.
func (p *Plan) Check(ctx context.Context) (*checker.Report, error) {
	report, err := checker.Check(ctx, p.Stacks, p.Options)
	for _, f := range p.gaps {
		if len(report.Stacks) == 0 {
			report.Stacks = []checker.StackReport{{Name: f.File, Template: f.File, Changes: []checker.Change{}}}
		}
		findings := report.Stacks[0].Findings
		graver := len(slices.DeleteFunc(slices.Clone(findings), func(other checker.Finding) bool { return !other.Severity.AtLeast(f.Severity) }))
		report.Stacks[0].Findings = slices.Insert(findings, graver, f)
		if err == nil && f.Blocks(cmp.Or(p.Options.FailOn, checker.Error)) {
			report.Verdict = checker.VerdictFail
		}
	}
	return report, err
}
