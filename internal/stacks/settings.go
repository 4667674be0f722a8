package stacks

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// LoadConfig reads one side's configuration, and gives its path, or "" if there is none.
func LoadConfig(tree *source.Tree, names []string) (*config.Config, string, error) {
	for _, name := range names {
		if tree.ID(name) == "" {
			continue
		}
		data, err := template.File{FS: tree, Path: name, Name: name}.Load()
		if err != nil {
			return nil, name, err
		}
		c, err := config.Read(name, data)
		return c, name, err
	}
	return &config.Config{}, "", nil
}

func (p *planner) readConfig() error {
	before, after := config.Names, config.Names
	if p.Input.Config != "" {
		// A configuration that moves from the usual place still governs the change that moves it.
		after = []string{p.Input.Config}
		before = slices.Concat(after, slices.DeleteFunc(slices.Clone(before), func(name string) bool {
			return p.Head.Repository.ID(name) != "" || p.Head.Repository.ID(p.Input.Config) == ""
		}))
	} else if !slices.ContainsFunc(after, func(name string) bool { return p.Head.Repository.ID(name) == "" }) {
		p.Notes = append(p.Notes, after[1]+" is not read, since there is also a "+after[0]+".")
	}
	base, baseName, baseErr := LoadConfig(p.Base.Repository, before)
	head, headName, headErr := LoadConfig(p.Head.Repository, after)
	p.Plan.Config = cmp.Or(headName, baseName, config.Names[0])
	switch {
	case errors.Is(errors.Join(baseErr, headErr), template.ErrUnavailable), baseErr == nil && headErr != nil:
		return cmp.Or(headErr, baseErr)
	case p.Input.Config != "" && baseName == "" && headName == "":
		return template.Errorf(template.Pos{File: p.Input.Config}, "no such file, at the base or at the head")
	case headErr != nil:
		base, head, p.unreadConfig = &config.Config{}, &config.Config{}, headErr
	case baseErr != nil:
		standIn := *head
		base, standIn.Accept = &standIn, nil
		p.Notes = append(p.Notes, "The base's configuration cannot be read, so the head's stands in for it.")
	}
	p.governing, p.proposed = base, head

	p.Options.Severities = map[string]judge.Severity{}
	maps.Copy(p.Options.Severities, base.Rules)
	lowered := false
	for _, rule := range rules.All {
		usual := rule.Severity
		if old, now := cmp.Or(base.Rules[rule.Name], usual), cmp.Or(head.Rules[rule.Name], usual); !now.AtLeast(old) {
			lowered = true
		} else if set, ok := head.Rules[rule.Name]; ok {
			p.Options.Severities[rule.Name] = set
		}
	}
	if lowered || slices.ContainsFunc(head.Ignore, func(pattern string) bool { return !slices.Contains(base.Ignore, pattern) }) {
		p.Notes = append(p.Notes, "This change lowers a severity or ignores more files. That counts only for later changes.")
	}
	p.Options.Accept, p.Accepts = p.freshEntries(), len(head.Accept) > 0
	return nil
}

// freshEntries lists the accept entries that the change adds or edits. Giving one its stack's new name does neither.
func (p *planner) freshEntries() []audit.Acceptance {
	spent, renamed := map[audit.Acceptance]bool{}, map[audit.Acceptance]bool{}
	for _, a := range p.governing.Accept {
		if spent[a] = true; hasStack(p.governing, p.Base, p.Head.Folder, a.Stack) && !hasStack(p.proposed, p.Head, p.Head.Folder, a.Stack) && !slices.Contains(p.proposed.Accept, a) {
			a.Stack = ""
			renamed[a] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(p.proposed.Accept), func(a audit.Acceptance) bool {
		return spent[a] || renamed[audit.Acceptance{Resource: a.Resource, Rule: a.Rule, Reason: a.Reason}]
	})
}

// hasStack reports whether a side has a stack of some name. folder starts the names of generated templates.
func hasStack(c *config.Config, side Side, folder, name string) bool {
	if slices.ContainsFunc(c.Stacks, func(s config.Stack) bool {
		file, fromGlob := strings.CutPrefix(name, s.Name+":")
		return s.Name != "" && (s.Name == name || fromGlob && side.templates().ID(file) != "")
	}) {
		return true
	}
	file := strings.TrimPrefix(name, folder+"/")
	return side.templates().ID(file) != "" && names(c, file) == nil
}
