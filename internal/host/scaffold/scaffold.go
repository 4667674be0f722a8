// Package scaffold works out the files that `cfn-gate init` writes.
package scaffold

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// File is a file to write, by its path in the repository.
type File struct {
	Path, Content string
	// Exists is set if the repository has one already, which is then kept.
	Exists bool
}

// Stack is a template that no other nests, with the stacks that are deployed from it.
type Stack struct {
	Template string
	// Deployed lists the real names of those stacks, as far as they are known.
	Deployed []string
	// Policy is "" if the stack has none and needs none, or if Note says why it gets none.
	Policy, Note string
	// Protected lists what a new policy protects.
	Protected []string
	// Exposed are the durable stores that a removal or a replacement would destroy.
	Exposed []Exposure
}

// Exposure is a store that lacks a policy attribute.
type Exposure struct {
	ID, Type string
	Lacks    []string
	Pos      template.Pos
}

// Setup is what init does to a repository.
type Setup struct {
	Stacks []Stack
	// Apps are the files that mark an app which the workflow builds.
	Apps  []string
	Files []File
	// Faults are the faults of files that look like templates.
	Faults []error
}

// Make works out the setup of a repository. action is how workflows name this action.
func Make(tree *source.Tree, action string) (*Setup, error) {
	inventory, err := plan.List(stacks.Side{Repository: tree}, "")
	if err != nil {
		return nil, err
	}
	setup := &Setup{Faults: inventory.Faults, Apps: inventory.Apps}
	byTemplate := map[string][]plan.Entry{}
	for _, entry := range inventory.Entries {
		if entry.Unread == "" {
			name := entry.Head.Template.Path
			byTemplate[name] = append(byTemplate[name], entry)
		}
	}
	catalog := spec.NewCatalog()
	for _, name := range slices.Sorted(maps.Keys(byTemplate)) {
		entries := byTemplate[name]
		stores, err := findDurableStores(entries[0].Head, catalog)
		if err != nil {
			setup.Faults = append(setup.Faults, err)
			continue
		}
		setup.addStack(tree, entries, stores)
	}
	hasPlainTemplates := slices.ContainsFunc(inventory.Entries, needsNoBuild)
	workflow := Workflow(action, builds(tree, inventory.Apps), hasPlainTemplates)
	setup.addFile(tree, cmp.Or(inventory.Config, config.Names[0]), configuration)
	setup.addFile(tree, ".github/workflows/cfn-gate.yml", workflow)
	return setup, nil
}

const configuration = `# Settings for cfn-gate. Stacks are found without being listed here; cfn-gate stacks shows them.
version: 1
`

func isServerless(entry plan.Entry) bool {
	return strings.HasPrefix(entry.Declaration.ByTool.Tool.Name, "Serverless")
}

func needsNoBuild(entry plan.Entry) bool {
	return entry.Construct == "" && !isServerless(entry)
}

func (s *Setup) addFile(tree *source.Tree, name, content string) {
	// A file that git ignores has no ID, but can be read.
	_, err := tree.Read(name)
	exists := err == nil || tree.ID(name) != ""
	s.Files = append(s.Files, File{Path: name, Content: content, Exists: exists})
}

// addStack adds a template, given the entries that are deployed from it.
// It offers a policy only if none of those has one, and only where a check would find it.
func (s *Setup) addStack(tree *source.Tree, entries []plan.Entry, stores durableStores) {
	first := entries[0]
	stack := Stack{Template: first.Head.Template.Path, Exposed: stores.exposed}
	for _, entry := range entries {
		stack.Policy = cmp.Or(stack.Policy, entry.Head.Policy.Path)
		if entry.Deployed != "" {
			stack.Deployed = append(stack.Deployed, entry.Deployed)
		}
	}
	protected := stores.names()
	switch {
	case stack.Policy != "" || len(protected) == 0:
		// It needs no new policy.
	case isServerless(first):
		stack.Note = "give it a policy under provider.stackPolicy"
	case first.Construct != "" || first.Head.Partial:
		stack.Note = "a build writes it, so name its policy in the configuration"
	default:
		stack.Policy = newPolicyName(tree, stack.Template)
		stack.Protected = protected
		s.addFile(tree, stack.Policy, stackpolicy.Protecting(stores.ids, stores.types))
	}
	s.Stacks = append(s.Stacks, stack)
}

// newPolicyName gives the usual name of a template's policy, unless another template would find it too.
// orders.yaml and orders.json would share a policy, which could then name a resource that one of them lacks.
func newPolicyName(tree *source.Tree, templateName string) string {
	usual := stacks.PolicyNames(templateName)[0]
	for _, other := range tree.Under(path.Dir(usual)) {
		if other != templateName && template.MayBeTemplate(other) && stacks.PolicyNames(other)[0] == usual {
			return templateName + ".policy.json"
		}
	}
	return usual
}
