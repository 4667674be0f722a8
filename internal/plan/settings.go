package plan

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/internal/config"
	"github.com/cfn-gate/cfn-gate/internal/rules"
	"github.com/cfn-gate/cfn-gate/internal/source"
	"github.com/cfn-gate/cfn-gate/internal/template"
)

// loadConfig reads one side's configuration, and gives its path, or "" if there is none.
func (p *planner) loadConfig(tree *source.Tree) (*config.Config, string, error) {
	names := config.Names
	if p.Input.Config != "" {
		names = []string{p.Input.Config}
	}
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
	base, baseName, baseErr := p.loadConfig(p.Base.Repository)
	head, headName, headErr := p.loadConfig(p.Head.Repository)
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

	p.Options.Severities = map[string]checker.Severity{}
	maps.Copy(p.Options.Severities, base.Rules)
	lowered := false
	for _, rule := range rules.All {
		usual := checker.Severity(rule.Severity)
		if old, now := cmp.Or(base.Rules[rule.Name], usual), cmp.Or(head.Rules[rule.Name], usual); !now.AtLeast(old) {
			lowered = true
		} else if set, ok := head.Rules[rule.Name]; ok {
			p.Options.Severities[rule.Name] = set
		}
	}
	if lowered || slices.ContainsFunc(head.Ignore, func(pattern string) bool { return !slices.Contains(base.Ignore, pattern) }) {
		p.Notes = append(p.Notes, "This change lowers a severity or ignores more files. That counts only for later changes.")
	}
	// An exception counts only in the change that adds or edits it.
	spent := map[checker.Acceptance]bool{}
	for _, a := range base.Accept {
		spent[a] = true
	}
	p.Options.Accept = slices.DeleteFunc(slices.Clone(head.Accept), func(a checker.Acceptance) bool { return spent[a] })
	return nil
}
