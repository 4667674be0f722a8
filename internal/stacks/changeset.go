package stacks

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
	"github.com/cfn-gate/cfn-gate/internal/read/deployed"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// isStackName reports whether CloudFormation would take a name.
func isStackName(name string) bool {
	return name != "" && template.Alphanumeric(name) == strings.ReplaceAll(name, "-", "")
}

// OfChangeSet gives the stack of a change set, with no files.
func OfChangeSet(set *changeset.ChangeSet) audit.Stack {
	stack := audit.Stack{Name: set.Stack, Deployed: set.Stack, ChangeSet: set}
	if region, account := deployed.Place(set.StackID); config.CheckPlace(region, account) == "" {
		stack.Region, stack.Account = region, account
	}
	return stack
}

// chooseChangeSet plans only the change set's stack. Its template and policies are those of the stack of that name,
// or else of the one stack that the inputs select, or else the defaults.
func (p *planner) chooseChangeSet() error {
	stack := OfChangeSet(p.ChangeSet)
	all := slices.DeleteFunc(p.pairs(p.holding("Resources")), func(s pair) bool {
		return !p.head.has(s.head.Template) || !p.isSelected(s) || !p.isWanted(s)
	})
	named := slices.DeleteFunc(slices.Clone(all), func(s pair) bool {
		place := stack.Region + stack.Account
		return s.name() != stack.Name && s.head.Declared.Name != stack.Name || place != "" &&
			(cmp.Or(s.base.Region, stack.Region) != stack.Region || cmp.Or(s.base.Account, stack.Account) != stack.Account)
	})
	if len(named) == 0 && (len(p.Templates) > 0 || p.Stack != "") {
		named = all
	}
	var files audit.Stack
	if len(named) == 1 {
		files = p.stack(named[0], named[0].name())
	} else {
		files.Base.Policy, files.Head.Policy = p.named(p.Defaults.Policy, p.Defaults.Policy)
		files.OverridePolicy = p.override(p.Defaults, p.Defaults)
		p.Notes = append(p.Notes, "No one stack of the repository is called "+stack.Name+", so findings point at the change set. Name its template with the input templates.")
	}
	stack.Base, stack.Head, stack.OverridePolicy, stack.PolicyFromHead = files.Base, files.Head, files.OverridePolicy, files.PolicyFromHead
	stack.Aliases, stack.DeclaredIn, stack.Construct = slices.Concat(files.Aliases, []string{files.Name}), files.DeclaredIn, files.Construct
	p.Stacks = []audit.Stack{stack}
	return nil
}
