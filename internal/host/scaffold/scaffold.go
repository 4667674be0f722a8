// Package scaffold works out the files that `cfn-gate init` writes.
package scaffold

import (
	"cmp"
	"maps"
	"path"
	"regexp"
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
	// IsExtended is set if it exists, and Content is what it has with entries added.
	IsExtended bool
}

// Stack is a template that no other nests, with the stacks that are deployed from it.
type Stack struct {
	// Name is the path of the template, or the name of the stack if the CDK writes it.
	Name string
	// Region is that of a CDK stack, if it is known.
	Region string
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
	Apps []string
	// Unbuilt are those of them whose output is not there.
	Unbuilt []string
	Files   []File
	// Faults are the faults of files that look like templates.
	Faults []error

	// entries are those that the configuration needs for a check to find the new policies.
	entries []config.Item
}

// Make works out the setup of a repository. action is how workflows name this action.
func Make(tree *source.Tree, action string) (*Setup, error) {
	inventory, err := plan.List(stacks.Side{Repository: tree}, "")
	if err != nil {
		return nil, err
	}
	setup := &Setup{Faults: inventory.Faults, Apps: inventory.Apps, Unbuilt: inventory.Unbuilt()}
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
		setup.addStack(tree, inventory, entries, stores)
	}
	hasPlainTemplates := slices.ContainsFunc(inventory.Entries, needsNoBuild)
	workflow := Workflow(action, builds(tree, inventory.Apps), hasPlainTemplates)
	if err := setup.addConfiguration(tree, cmp.Or(inventory.Config, config.Names[0])); err != nil {
		return nil, err
	}
	setup.addFile(tree, ".github/workflows/cfn-gate.yml", workflow)
	return setup, nil
}

const configuration = `# Settings for cfn-gate. Stacks are found without being listed here; cfn-gate stacks shows them.
version: 1
`

// addConfiguration adds the configuration, with the entries that the new policies need.
func (s *Setup) addConfiguration(tree *source.Tree, name string) error {
	if len(s.entries) == 0 {
		s.addFile(tree, name, configuration)
		return nil
	}
	text, err := tree.Read(name)
	exists := err == nil
	if !exists {
		text = []byte(configuration)
	}
	text, err = config.Append(name, text, "stacks", s.entries)
	s.Files = append(s.Files, File{Path: name, Content: string(text), Exists: exists, IsExtended: exists})
	return err
}

func isServerless(entry plan.Entry) bool {
	return strings.HasPrefix(entry.Declaration.ByTool.Tool.Name, "Serverless")
}

func needsNoBuild(entry plan.Entry) bool {
	return !entry.Declaration.ByTool.Tool.Generated && entry.Construct == ""
}

func (s *Setup) addFile(tree *source.Tree, name, content string) {
	s.Files = append(s.Files, File{Path: name, Content: content, Exists: hasFile(tree, name)})
}

func hasFile(tree *source.Tree, name string) bool {
	// A file that git ignores has no ID, but can be read.
	_, err := tree.Read(name)
	return err == nil || tree.ID(name) != ""
}

// addStack adds a template, given the entries that are deployed from it.
// It offers a policy only if none of those has one, and only where a check would find it.
func (s *Setup) addStack(tree *source.Tree, inventory *plan.Inventory, entries []plan.Entry, stores durableStores) {
	first := entries[0]
	stack := Stack{Name: first.Head.Template.Path, Exposed: stores.exposed}
	if first.Construct != "" {
		stack.Name = first.Name
		stack.Region = first.Region
	}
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
	case first.Construct != "" && len(entries) == 1 && hasOwnName(first, inventory):
		// The template is generated, so the policy cannot lie beside it.
		stack.Policy = path.Join(policyFolder, first.Deployed+".json")
		s.entries = append(s.entries, config.PolicyItem(first.Deployed, stack.Policy))
		if !hasFile(tree, stack.Policy) {
			stack.Protected = protected
		}
		s.addFile(tree, stack.Policy, stackpolicy.Protecting(stores.ids, stores.types))
	case first.Construct != "" || first.Head.Partial:
		stack.Note = "a build writes it, so name its policy in the configuration"
	default:
		stack.Policy = newPolicyName(tree, first.Head.Template.Path)
		stack.Protected = protected
		s.addFile(tree, stack.Policy, stackpolicy.Protecting(stores.ids, stores.types))
	}
	s.Stacks = append(s.Stacks, stack)
}

// policyFolder holds the policies of stacks whose templates are generated.
const policyFolder = "stack-policies"

// plainName matches a stack's name that is neither a pattern nor a path.
var plainName = regexp.MustCompile(`^[A-Za-z0-9-]+$`)

// hasOwnName reports whether an entry of the configuration can pick out a stack by its name.
// Two stacks with one name would share a policy, which could then name a resource that one of them lacks.
func hasOwnName(entry plan.Entry, inventory *plan.Inventory) bool {
	isNamesake := func(other plan.Entry) bool {
		return other.Declaration != entry.Declaration && strings.EqualFold(other.Deployed, entry.Deployed)
	}
	return plainName.MatchString(entry.Deployed) && !slices.ContainsFunc(inventory.Entries, isNamesake)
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
