package stacks

import (
	"cmp"
	"path"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// This file turns a pair into the files of a stack.

func given(f audit.File) bool { return f.FS != nil }

func (p *planner) settingDiffers(base, head string) bool { return p.Base.id(base) != p.Head.id(head) }

// settings gives a pair's settings, with what the inputs add.
func (p *planner) settings(s pair) (base, head config.Stack) {
	return withSettings(s.base.Stack, p.Defaults), withSettings(s.head.Stack, p.Defaults)
}

// filesDiffer reports whether any file that the pair's settings name makes it worth checking. beside is set if a policy beside some template changes.
func (p *planner) filesDiffer(s pair, beside bool) bool {
	base, head := p.settings(s)
	if p.base.templates().ID(base.Template) != p.head.templates().ID(head.Template) {
		return true
	}
	values := p.base.file(base.Parameters).Path // a SAM configuration may include others
	return base.Policy == "" && (beside || base.Template != head.Template) &&
		p.base.templates().ID(p.base.policyBeside(base.Template).Path) != p.head.templates().ID(p.head.policyBeside(head.Template).Path) ||
		base.Policy != head.Policy || base.Parameters != head.Parameters || base.DeployRole != head.DeployRole ||
		p.settingDiffers(base.Policy, head.Policy) || p.settingDiffers(base.Parameters, head.Parameters) || p.settingDiffers(base.DeployRole, head.DeployRole) ||
		p.base.readings[values] != p.head.readings[values] || given(p.override(base, head))
}

// declarationDiffers reports whether the two sides say different things of a stack.
func (p *planner) declarationDiffers(s pair) bool {
	a, b := s.base.Declared, s.head.Declared
	if s.added || s.dropped {
		return s.own().Origin != Matched && (s.own().Origin == Declared || s.added)
	}
	return s.base.Name != s.head.Name || s.base.Region != s.head.Region || s.base.Account != s.head.Account || a != b && (a.Template != b.Template || a.Remote != b.Remote || a.UsualStage != b.UsualStage || a.UsualRegion != b.UsualRegion ||
		!parameters.Equal(a.Values, b.Values) || !template.Equal(a.Body, b.Body) || !template.Equal(a.Policy, b.Policy) || !template.Equal(a.Hidden, b.Hidden))
}

// override counts only in the change that adds or edits it, or that first names it. Moving it is none of those.
func (p *planner) override(base, head config.Stack) audit.File {
	switch name := head.OverridePolicy; {
	case p.Base.id(name) == "" && p.Head.id(name) != "" && p.onlyMoved(name):
	case name != base.OverridePolicy:
		return p.Head.file(name)
	case p.settingDiffers(name, name):
		return p.Head.existing(name)
	}
	return audit.File{}
}

// named gives the files that each side names. One that the head names must
// exist there; one that only the base names may have gone with the change.
func (p *planner) named(base, head string) (old, now audit.File) {
	old, now = p.Base.existing(base), p.Head.file(head)
	if base == head && p.Base.id(base) == "" && p.Head.id(head) == "" && !p.isDefault(head) {
		old = p.Base.file(base) // missing before too, which is for another change to fix
	}
	return old, now
}

func (p *planner) isDefault(name string) bool {
	return name == p.Defaults.Policy || name == p.Defaults.Parameters || name == p.Defaults.DeployRole
}

// revisionOf gives the template of one side of a stack.
func (r *revision) revisionOf(s *Stack) audit.Revision {
	side := audit.Revision{Template: r.template(s.Template)}
	if s.Declared.Body != nil && given(side.Template) {
		side.Template.Parsed = s.Declared.Body
	}
	side.Partial = side.Template.Parsed != nil
	return side
}

func (p *planner) stack(s pair, name string) audit.Stack {
	base, head := p.settings(s)
	own := s.own()
	stack := audit.Stack{
		Name: name, Aliases: append(p.head.names(own), p.base.names(s.base)[1:]...), DeclaredIn: own.Pos.File, Home: own.Pos.File + "/" + own.Declared.Part,
		Region: base.Region, Account: base.Account, PolicyFromHead: base.PolicyFromHead,
		Base: p.base.revisionOf(s.base), Head: p.head.revisionOf(s.head), Move: p.move(s),
		OverridePolicy: p.override(base, head), SharedParameters: own.Origin != Listed || s.head.Parameters == "",
	}
	if s.base.Origin != Listed && s.base.Origin != Declared && !p.base.isStack(base.Template) || p.base.document(base.Template).blank {
		stack.Base.Template = audit.File{}
	}
	if !given(stack.Base.Template) {
		stack.Move = judge.Move{}
	}
	if stack.Anew = stack.Move.Kind == judge.Relocated && own.Origin == Declared; stack.Anew {
		stack.Region, stack.Account = head.Region, head.Account
	}
	if own.Declared.Tool == tools.CDK {
		stack.Construct = own.Declared.Part
		stack.Base.Constructs = func() []audit.Construct { return p.constructs(p.Base, s.base.Declared) }
		stack.Head.Constructs = func() []audit.Construct { return p.constructs(p.Head, s.head.Declared) }
	}
	if d := own.Declared; !d.Vague {
		stack.Deployed = d.Name
	}
	if listed := map[bool]*Stack{false: s.base, true: s.head}[s.added]; listed.Origin == Listed && isStackName(listed.Name) && listed.labelled {
		stack.Listed = listed.Name
	}
	stack.Tentative = own.Origin == Guessed || (own.Origin == Found || own.Origin == Matched) && (!given(stack.Base.Template) || stack.Head.Partial)
	// A policy named after a child is that child's own, so it is also checked alone.
	beside := p.base.policyBeside(base.Template)
	stack.Nested = own.Origin == Found && (p.base.parents[base.Template] != nil || p.head.parents[head.Template] != nil) &&
		(!given(beside) || path.Base(beside.Path) == "stack-policy.json")
	p.addPolicies(&stack, s)
	p.addValues(&stack, s)
	old, now := p.filesOf(s, &stack, base.DeployRole, head.DeployRole)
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

// filesOf is like named, allowing for a stack that comes or goes.
func (p *planner) filesOf(s pair, stack *audit.Stack, base, head string) (old, now audit.File) {
	old, now = p.named(base, head)
	if s.added && p.Base.id(base) == "" {
		old = audit.File{}
	}
	if !given(stack.Head.Template) {
		now = p.Head.existing(head)
	}
	return old, now
}

// addPolicies takes each side's policy from the configuration, or else from the deploy tool, the inputs or the template's folder.
func (p *planner) addPolicies(stack *audit.Stack, s pair) {
	base, head := p.settings(s)
	stack.Base.Policy, stack.Head.Policy = p.filesOf(s, stack, base.Policy, head.Policy)
	if beside := p.base.policyBeside(base.Template); given(beside) && (s.added || !given(stack.Base.Policy)) && given(stack.Base.Template) {
		stack.Base.Policy = beside
	}
	if head.Policy == "" {
		stack.Head.Policy = p.head.policyBeside(head.Template)
	}
	if policy := s.base.Declared.Policy; policy != nil && s.base.Policy == "" && !s.added {
		stack.Base.Policy = audit.File{FS: p.base.templates(), Path: policy.Pos.File, Parsed: policy}
	}
	if policy := s.head.Declared.Policy; policy != nil && s.head.Policy == "" {
		stack.Head.Policy = audit.File{FS: p.head.templates(), Path: policy.Pos.File, Parsed: policy}
	}
}

// addValues gives both sides values or neither, since values on one side only would make every parameter seem to change.
func (p *planner) addValues(stack *audit.Stack, s pair) {
	if old, now := s.base.Declared.Values, s.head.Declared.Values; cmp.Or(old, now) != nil && s.base.Parameters == "" {
		stack.Base.Values, stack.Head.Values = cmp.Or(old, now), cmp.Or(now, old)
		return
	}
	base, head := p.settings(s)
	switch old, now := p.filesOf(s, stack, base.Parameters, head.Parameters); {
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
}

// checkNamedFiles points at the entry that still names a file which the change removes.
func (p *planner) checkNamedFiles(s pair) error {
	for _, name := range []string{s.head.Policy, s.head.Parameters, s.head.DeployRole} {
		if p.Base.id(name) != "" && p.Head.id(name) == "" && p.head.has(s.head.Template) {
			return template.Errorf(s.head.Pos, "this stack names %s, which the change removes; give its new path, or take it out", name)
		}
	}
	return nil
}
