package stacks

import (
	"cmp"
	"path"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// This file gives an update the files that its check reads.

// complete names some updates and fills them in.
func (s *Search) complete(updates []*Update) {
	s.nameUpdates(updates)
	for _, u := range updates {
		s.fillIn(u)
	}
}

// settings gives an update's settings, with what the inputs add.
func (s *Search) settings(u *Update) (base, head config.Stack) {
	return u.Base.WithDefaults(s.change.Defaults), u.Head.WithDefaults(s.change.Defaults)
}

func (s *Search) fillIn(u *Update) {
	base, head := s.settings(u)
	u.Before = Inputs{Region: base.Region, Account: base.Account, PolicyFromHead: base.PolicyFromHead}
	u.After = Inputs{Region: head.Region, Account: head.Account, PolicyFromHead: head.PolicyFromHead}
	u.After.Template = s.head.templateOf(u.Head)
	if s.wasDeployable(u.Base) {
		u.Before.Template = s.base.templateOf(u.Base)
	}
	if u.Before.Template.Exists() {
		u.Move = s.moveOf(u)
	}
	s.addPolicies(u, base, head)
	s.addValues(u, base, head)
	u.Before.DeployRole, u.After.DeployRole = s.namedFiles(u, base.DeployRole, head.DeployRole)
	u.Override = s.overridePolicy(base, head)
	u.IsNested = s.isNested(u)
	u.IsTentative = isTentative(u)
	u.Obstacle = s.obstacleTo(u)
	u.Fault = s.checkNamedFiles(u)
	u.reads = s.filesRead(u)
}

// wasDeployable reports whether the base's file was a template. A stack that names its file is taken at its word.
func (s *Search) wasDeployable(d *Declaration) bool {
	namesTemplate := d.Origin == FromEntry || d.Origin == FromTool
	return (namesTemplate || s.base.isRootTemplate(d.Template)) && !s.base.document(d.Template).isBlank
}

func (r *Revision) templateOf(d *Declaration) Input {
	input := r.templateInput(d.Template)
	if input.Exists() && d.ByTool.Body != nil {
		input.Parsed = d.ByTool.Body
	}
	return input
}

// isNested reports whether a parent may take in the template. One with a policy of its own is also checked alone.
func (s *Search) isNested(u *Update) bool {
	hasParent := s.base.parents[u.Base.Template] != nil || s.head.parents[u.Head.Template] != nil
	if u.Own().Origin != FromContent || !hasParent {
		return false
	}
	policy := s.base.policyBeside(u.Base.Template)
	return !policy.Exists() || path.Base(policy.Path) == folderPolicy
}

func isTentative(u *Update) bool {
	switch u.Own().Origin {
	case FromEntry:
		return false
	case FromValues:
		return true
	case FromTool:
		return !u.Before.Template.Exists()
	}
	return !u.Before.Template.Exists() || isJoined(u.After.Template.Path)
}

// NamedFiles gives the file that each side names for one setting. One that the head names must exist there.
// One that only the base names may have gone with the change.
func (s *Search) NamedFiles(baseName, headName string) (old, now Input) {
	isFromInputs := slices.Contains(s.change.Defaults.Files(), headName)
	wasMissingToo := baseName == headName && !s.base.hasNamed(baseName) && !s.head.hasNamed(headName)
	if wasMissingToo && !isFromInputs {
		// A fault on both sides is for another change to fix.
		return s.base.namedFile(baseName), s.head.namedFile(headName)
	}
	return s.base.existingFile(baseName), s.head.namedFile(headName)
}

// namedFiles is like NamedFiles, and allows for a stack that comes or goes.
func (s *Search) namedFiles(u *Update, baseName, headName string) (old, now Input) {
	old, now = s.NamedFiles(baseName, headName)
	if u.Added {
		old = s.base.existingFile(baseName)
	}
	if !u.After.Template.Exists() {
		now = s.head.existingFile(headName)
	}
	return old, now
}

// addPolicies takes each side's policy from the configuration, or else from the deploy tool, the inputs or the
// template's folder.
func (s *Search) addPolicies(u *Update, base, head config.Stack) {
	u.Before.Policy, u.After.Policy = s.namedFiles(u, base.Policy, head.Policy)
	// The entry of an added stack is the head's, so it cannot take the place of the policy that the base has.
	beside := s.base.policyBeside(base.Template)
	if beside.Exists() && u.Before.Template.Exists() && (u.Added || !u.Before.Policy.Exists()) {
		u.Before.Policy = beside
	}
	if head.Policy == "" {
		u.After.Policy = s.head.policyBeside(head.Template)
	}
	if !u.Added {
		u.Before.Policy = cmp.Or(s.base.toolPolicy(u.Base), u.Before.Policy)
	}
	u.After.Policy = cmp.Or(s.head.toolPolicy(u.Head), u.After.Policy)
}

// toolPolicy gives the policy in a deploy tool's file, unless the configuration gives another.
func (r *Revision) toolPolicy(d *Declaration) Input {
	policy := d.ByTool.Policy
	if policy == nil || d.Policy != "" {
		return Input{}
	}
	return Input{FS: r.Templates(), Path: policy.Pos.File, Parsed: policy}
}

// addValues gives values to both sides or to neither. Values on one side only would make every parameter seem to
// change.
func (s *Search) addValues(u *Update, base, head config.Stack) {
	oldValues, newValues := u.Base.ByTool.Values, u.Head.ByTool.Values
	if u.Base.Parameters == "" && (oldValues != nil || newValues != nil) {
		u.Before.Values = cmp.Or(oldValues, newValues)
		u.After.Values = cmp.Or(newValues, oldValues)
		return
	}
	old, now := s.namedFiles(u, base.Parameters, head.Parameters)
	switch {
	case old.Exists():
		u.Before.Parameters = old
		u.After.Parameters = cmp.Or(now, s.head.existingFile(base.Parameters), old)
	case !u.Before.Template.Exists(), !s.head.hasNamed(head.Parameters):
		u.After.Parameters = now
	case u.Added:
		u.Before.Parameters = now
		u.After.Parameters = now
	}
}

// OverridePolicy gives the inputs' override policy, if it counts in this change.
func (s *Search) OverridePolicy() Input {
	return s.overridePolicy(s.change.Defaults, s.change.Defaults)
}

// overridePolicy gives an override policy only in the change that adds it, edits it or first names it.
// Moving it is none of those.
func (s *Search) overridePolicy(base, head config.Stack) Input {
	name := head.OverridePolicy
	isNewFile := !s.base.hasNamed(name) && s.head.hasNamed(name)
	switch {
	case isNewFile && s.isOnlyMoved(name):
		return Input{}
	case name != base.OverridePolicy:
		return s.head.namedFile(name)
	case s.base.namedID(name) != s.head.namedID(name):
		return s.head.existingFile(name)
	}
	return Input{}
}

// checkNamedFiles points at the entry that still names a file which the change removes.
func (s *Search) checkNamedFiles(u *Update) error {
	if !s.head.has(u.Head.Template) {
		return nil
	}
	for _, name := range []string{u.Head.Policy, u.Head.Parameters, u.Head.DeployRole} {
		if s.base.hasNamed(name) && !s.head.hasNamed(name) {
			return template.Errorf(u.Head.Pos, "this stack names %s, which the change removes; give its new path, or take it out",
				name)
		}
	}
	return nil
}

// filesRead lists the paths of all that the update's check reads: its inputs, and what its template takes in.
func (s *Search) filesRead(u *Update) []string {
	names := []string{u.Override.Path}
	for _, side := range []Inputs{u.Before, u.After} {
		names = append(names, side.Template.Path, side.Parameters.Path, side.Policy.Path, side.DeployRole.Path)
	}
	names = append(names, s.base.takenInBy(u.Base.Template)...)
	names = append(names, s.head.takenInBy(u.Head.Template)...)
	// An override policy that only moves, or is removed, is spent.
	base, head := s.settings(u)
	return append(names, base.OverridePolicy, head.OverridePolicy)
}

// takenInBy lists a template, and the files that it nests, includes or is joined from.
func (r *Revision) takenInBy(name string) []string {
	if isJoined(name) {
		return r.document(name).members
	}
	return append(reachable(name, r.children), name)
}
