package plan

import (
	"cmp"
	"errors"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// configs is the configuration of both sides. The base's governs.
type configs struct {
	base, head *config.Config
	// path is the file that accept entries go in.
	path   string
	differ bool
	// fault is why a configuration that was broken already could not be used.
	fault *template.Error
	notes []string
}

// configFile is what came of reading one side's configuration. Its path is "" if there is none.
type configFile struct {
	config *config.Config
	path   string
	err    error
}

func readConfigs(in Input) (configs, error) {
	var c configs
	baseNames, headNames := configNames(in)
	base := readConfig(in.Base.Repository, baseNames)
	head := readConfig(in.Head.Repository, headNames)
	if in.Config == "" && head.path == config.Names[0] && in.Head.Repository.ID(config.Names[1]) != "" {
		c.notes = append(c.notes, config.Names[1]+" is not read, since there is also a "+config.Names[0]+".")
	}
	c.base = base.config
	c.head = head.config
	c.path = cmp.Or(head.path, base.path, config.Names[0])
	c.differ = in.Base.Repository.ID(c.path) != in.Head.Repository.ID(c.path)
	switch {
	case errors.Is(errors.Join(base.err, head.err), template.ErrUnavailable), base.err == nil && head.err != nil:
		return c, cmp.Or(head.err, base.err)
	case in.Config != "" && base.path == "" && head.path == "":
		return c, template.Errorf(template.Pos{File: in.Config}, "no such file, at the base or at the head")
	case head.err != nil:
		c.base = &config.Config{}
		c.head = &config.Config{}
		c.fault = template.AsError(head.err)
	case base.err != nil:
		// The head's cannot stand in, since the change that mends the file could then loosen its own gate.
		c.base = &config.Config{}
		c.notes = append(c.notes, "The base's configuration cannot be read, so the change is judged as if it added the file.")
	}
	return c, nil
}

// configNames lists where each side's configuration is looked for.
// One that moves from the usual place still governs the change that moves it.
func configNames(in Input) (base, head []string) {
	if in.Config == "" {
		return config.Names, config.Names
	}
	base = []string{in.Config}
	for _, name := range config.Names {
		movesAway := in.Head.Repository.ID(name) == "" && in.Head.Repository.ID(in.Config) != ""
		if movesAway {
			base = append(base, name)
		}
	}
	return base, []string{in.Config}
}

func readConfig(tree *source.Tree, names []string) configFile {
	for _, name := range names {
		if tree.ID(name) == "" {
			continue
		}
		data, err := template.File{FS: tree, Path: name, Name: name}.Load()
		if err != nil {
			return configFile{path: name, err: err}
		}
		parsed, err := config.Read(name, data, rules.Names())
		return configFile{config: parsed, path: name, err: err}
	}
	return configFile{config: &config.Config{}}
}

func severityIn(c *config.Config, rule *judge.Rule) judge.Severity {
	return cmp.Or(judge.Severity(c.Rules[rule.Name]), rule.Severity)
}

// severities gives the base's settings for rules, and those of the head that are no milder.
func (c configs) severities() map[string]judge.Severity {
	severities := map[string]judge.Severity{}
	for name, severity := range c.base.Rules {
		severities[name] = judge.Severity(severity)
	}
	for name := range c.head.Rules {
		rule := rules.Find(name)
		if severityIn(c.head, rule).AtLeast(severityIn(c.base, rule)) {
			severities[name] = severityIn(c.head, rule)
		}
	}
	return severities
}

// loosening finds the ways in which the head's configuration would let more through in later changes.
func (p *planner) loosening() rules.Loosening {
	loosening := rules.Loosening{Ignored: p.search.NewlyIgnored()}
	for _, rule := range rules.All {
		old := severityIn(p.config.base, rule)
		now := severityIn(p.config.head, rule)
		if !now.AtLeast(old) {
			loosening.Severities = append(loosening.Severities, rules.Lowered{Rule: rule.Name, From: old, To: now})
		}
	}
	for _, u := range p.search.Declared {
		losesRole := u.Base.DeployRole != "" && u.Head.DeployRole == ""
		takesOwnPolicy := !u.Base.PolicyFromHead && u.Head.PolicyFromHead
		if !losesRole && !takesOwnPolicy || u.Added || p.in.Head.Templates().ID(u.Head.Template) == "" {
			continue
		}
		if losesRole {
			loosening.LoseRole = append(loosening.LoseRole, u.PlainName())
		}
		if takesOwnPolicy {
			loosening.TakeOwnPolicy = append(loosening.TakeOwnPolicy, u.PlainName())
		}
	}
	return loosening
}

// freshAcceptances lists the accept entries that the change adds or edits.
func (p *planner) freshAcceptances() []audit.Acceptance {
	var fresh []audit.Acceptance
	for _, entry := range p.config.head.Accept {
		if p.isFresh(entry) {
			fresh = append(fresh, audit.Acceptance(entry))
		}
	}
	return fresh
}

// isFresh reports whether the base lacks an entry. To give one another name of the same stack does not make it new.
func (p *planner) isFresh(now config.Acceptance) bool {
	return !slices.ContainsFunc(p.config.base.Accept, func(old config.Acceptance) bool {
		sameFinding := old.Rule == now.Rule && old.Resource == now.Resource && old.Reason == now.Reason
		return sameFinding && p.isSameStack(old.Stack, now.Stack)
	})
}

// isSameStack reports whether a name at the base and a name at the head are those of one stack.
func (p *planner) isSameStack(oldName, newName string) bool {
	if oldName == newName || newName != "" && p.search.NewPath(oldName) == newName {
		return true
	}
	return slices.ContainsFunc(p.search.Declared, func(u *stacks.Update) bool {
		// An entry that gave a listed stack's template did not apply to it, so to correct it is an edit.
		wentByTemplate := u.Base.Origin == stacks.FromTool || u.Added
		hadAlias := u.Base.Template == oldName || slices.Contains(u.Base.Names(), oldName)
		hadName := u.Base.Name == oldName || wentByTemplate && hadAlias
		return hadName && slices.Contains(u.Head.Names(), newName)
	})
}
