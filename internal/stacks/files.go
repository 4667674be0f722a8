package stacks

import (
	"cmp"
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// This file turns a pairing into the files of a stack.

func given(f audit.File) bool { return f.FS != nil }

// file gives a file of the repository, whether or not it exists.
func (s Side) file(name string) audit.File {
	if name == "" {
		return audit.File{}
	}
	f := audit.File{FS: s.Repository, Path: name}
	if i := strings.LastIndexByte(name, '#'); i > 0 && s.Repository.ID(name) == "" {
		f.Path, f.Part = name[:i], name[i+1:]
	}
	return f
}

func (s Side) id(name string) string { return s.Repository.ID(s.file(name).Path) }

// existing is like file, but gives none for a file that is not there.
func (s Side) existing(name string) audit.File {
	if s.id(name) == "" {
		return audit.File{}
	}
	return s.file(name)
}

// PolicyNames lists where a template's policy is looked for, in order.
func PolicyNames(template string) []string {
	name := strings.TrimSuffix(template, path.Ext(template))
	return []string{strings.TrimSuffix(name, ".template") + ".policy.json", name + ".policy.json", path.Join(path.Dir(template), "stack-policy.json")}
}

func (s Side) policyBeside(template string) audit.File {
	for _, name := range PolicyNames(template) {
		if f := s.template(name); given(f) {
			return f
		}
	}
	return audit.File{}
}

func (p *planner) differs(base, head string) bool { return p.Base.id(base) != p.Head.id(head) }

// filesDiffer reports whether anything but a template's content makes a stack worth checking.
func (p *planner) filesDiffer(s pairing) bool {
	base, head := p.withDefaults(s.base), p.withDefaults(s.head)
	old, now := p.Base.policyBeside(base.Template), p.Head.policyBeside(head.Template)
	return s.added && s.listed || p.Base.templates().ID(base.Template) != p.Head.templates().ID(head.Template) ||
		base.Policy == "" && p.Base.templates().ID(old.Path) != p.Head.templates().ID(now.Path) ||
		base.Policy != head.Policy || base.Parameters != head.Parameters || base.DeployRole != head.DeployRole ||
		p.differs(base.Policy, head.Policy) || p.differs(base.Parameters, head.Parameters) || p.differs(base.DeployRole, head.DeployRole) ||
		given(p.override(base, head))
}

func (p *planner) withDefaults(s config.Stack) config.Stack {
	d := p.Defaults
	s.Policy, s.Parameters, s.OverridePolicy = cmp.Or(s.Policy, d.Policy), cmp.Or(s.Parameters, d.Parameters), cmp.Or(s.OverridePolicy, d.OverridePolicy)
	s.Region, s.Account, s.DeployRole = cmp.Or(s.Region, d.Region), cmp.Or(s.Account, d.Account), cmp.Or(s.DeployRole, d.DeployRole)
	return s
}

// override counts only in the change that adds or edits it, or that first names it. Moving it is none of those.
func (p *planner) override(base, head config.Stack) audit.File {
	switch name := head.OverridePolicy; {
	case p.Base.id(name) == "" && p.Head.id(name) != "" && p.onlyMoved(name):
	case name != base.OverridePolicy:
		return p.Head.file(name)
	case p.differs(name, name):
		return p.Head.existing(name)
	}
	return audit.File{}
}

// pair gives the files that each side names. One that the head names must
// exist there; one that only the base names may have gone with the change.
func (p *planner) pair(base, head string) (old, now audit.File) {
	old, now = p.Base.existing(base), p.Head.file(head)
	if base == head && p.Base.id(base) == "" && p.Head.id(head) == "" && !p.isDefault(head) {
		old = p.Base.file(base) // missing before too, which is for another change to fix
	}
	return old, now
}

func (p *planner) isDefault(name string) bool {
	return name == p.Defaults.Policy || name == p.Defaults.Parameters || name == p.Defaults.DeployRole
}

func (p *planner) stack(s pairing) audit.Stack {
	base, head := p.withDefaults(s.base), p.withDefaults(s.head)
	stack := audit.Stack{
		Name: s.name, Region: base.Region, Account: base.Account, PolicyFromHead: base.PolicyFromHead,
		Base: audit.Revision{Template: p.Base.template(base.Template)}, Head: audit.Revision{Template: p.Head.template(head.Template)},
		OverridePolicy: p.override(base, head), SharedParameters: !s.listed || s.head.Parameters == "",
	}
	if !s.listed && !p.isTemplate[sided{false, base.Template}] && p.changed[base.Template] {
		stack.Base.Template = audit.File{}
	}
	if s.name == head.Template { // named by its path, which for generated templates starts with their folder
		stack.Name = path.Join(p.Head.Folder, s.name)
	}
	missing := func(base, head string) (old, now audit.File) {
		old, now = p.pair(base, head)
		if s.added && p.Base.id(base) == "" {
			old = audit.File{}
		}
		if !given(stack.Head.Template) {
			now = p.Head.existing(head)
		}
		return old, now
	}

	stack.Base.Policy, stack.Head.Policy = missing(base.Policy, head.Policy)
	if beside := p.Base.policyBeside(base.Template); given(beside) && (s.added || !given(stack.Base.Policy)) && given(stack.Base.Template) {
		stack.Base.Policy = beside
	}
	if head.Policy == "" {
		stack.Head.Policy = p.Head.policyBeside(head.Template)
	}

	// A file on one side only would make every parameter seem to change.
	switch old, now := missing(base.Parameters, head.Parameters); {
	case given(old) && given(now):
		stack.Base.Parameters, stack.Head.Parameters = old, now
	case given(old):
		stack.Base.Parameters, stack.Head.Parameters = old, cmp.Or(p.Head.existing(base.Parameters), old)
	case s.added || !given(stack.Base.Template) || p.Head.id(head.Parameters) == "":
		stack.Head.Parameters = now
		if p.Head.id(head.Parameters) != "" && given(stack.Base.Template) {
			stack.Base.Parameters = now
		}
	}

	old, now := missing(base.DeployRole, head.DeployRole)
	for revision, f := range map[*audit.Revision]audit.File{&stack.Base: old, &stack.Head: now} {
		if given(f) {
			revision.DeployRole = []audit.File{f}
		}
	}
	if p.Adjust != nil {
		p.Adjust(&stack)
	}
	return stack
}
