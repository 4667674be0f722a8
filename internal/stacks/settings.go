package stacks

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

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
	base, baseName, baseErr := loadConfig(p.Base.Repository, before)
	head, headName, headErr := loadConfig(p.Head.Repository, after)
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
	p.base.config, p.head.config = base, head

	p.Options.Severities = map[string]judge.Severity{}
	maps.Copy(p.Options.Severities, base.Rules)
	for name, set := range head.Rules {
		if set.AtLeast(severity(base, rules.Find(name))) {
			p.Options.Severities[name] = set
		}
	}
	p.Accepts = len(head.Accept) > 0
	return nil
}

func severity(c *config.Config, rule *judge.Rule) judge.Severity {
	return cmp.Or(c.Rules[rule.Name], rule.Severity)
}

// loosened reports the ways in which the head's configuration would let more through in later changes.
func (p *planner) loosened() {
	var causes []string
	base, head := p.base.config, p.head.config
	for _, rule := range rules.All {
		if old, now := severity(base, rule), severity(head, rule); !now.AtLeast(old) {
			causes = append(causes, fmt.Sprintf("%s goes from %s to %s.", rule.Name, old, now))
		}
	}
	if slices.ContainsFunc(head.Ignore, func(pattern string) bool { return !slices.Contains(base.Ignore, pattern) }) {
		hidden := slices.DeleteFunc(p.searched(), func(name string) bool {
			reading := p.head.readings[name]
			return !config.Matches(head.Ignore, name) || !p.base.has(name) || (reading == nil || reading.Stacks == nil) && !p.head.isStack(name)
		})
		if len(hidden) > 0 {
			causes = append(causes, "It now ignores "+say.List(hidden, 3)+".")
		}
	}
	for _, s := range p.declared {
		if s.added || !p.head.has(s.head.Template) {
			continue
		}
		if s.base.DeployRole != "" && s.head.DeployRole == "" {
			causes = append(causes, "The stack "+s.name()+" loses its deploy-role.")
		}
		if !s.base.PolicyFromHead && s.head.PolicyFromHead {
			causes = append(causes, "The stack "+s.name()+" will be judged by each change's own policy.")
		}
	}
	if causes != nil {
		p.Options.Gaps = append(p.Options.Gaps, audit.Gap{Stack: stackOfFile(p.Plan.Config), Finding: judge.Finding{
			Rule: rules.PolicyWeakened, Pos: template.Pos{File: p.Plan.Config}, Lines: slices.Concat([]string{"The configuration is loosened, so later changes will be checked less"},
				causes[:min(len(causes), 10)], []string{"This change is still judged by the base's. To let one finding through, use an accept entry instead."}),
		}})
	}
}

// freshEntries lists the accept entries that the change adds or edits. Giving one another name of the same stack does neither.
func (p *planner) freshEntries() []audit.Acceptance {
	return slices.DeleteFunc(slices.Clone(p.head.config.Accept), func(now audit.Acceptance) bool {
		return slices.ContainsFunc(p.base.config.Accept, func(old audit.Acceptance) bool {
			was, is := old.Stack, now.Stack
			old.Stack = is
			return old == now && (was == is || p.movedTo[was] == is && is != "" || slices.ContainsFunc(p.declared, func(s pair) bool {
				return slices.Contains(append(p.base.names(s.base), s.base.Template), was) && slices.Contains(p.head.names(s.head), is) && (s.base.Name == was || s.base.Origin == Declared || s.added)
			}))
		})
	})
}
