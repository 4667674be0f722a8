// Package scaffold works out the files that `cfn-gate init` writes.
package scaffold

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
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
	// Unread are the faults of files that look like templates.
	Unread []error
}

// Make works out the setup of a repository. action is how workflows name this action.
func Make(tree *source.Tree, action string) (*Setup, error) {
	inventory, err := plan.List(stacks.Side{Repository: tree}, "")
	if err != nil {
		return nil, err
	}
	s, catalog := &Setup{Unread: inventory.Faults, Apps: inventory.Apps}, spec.NewCatalog()
	plain, byTemplate := false, map[string][]plan.Entry{}
	for _, e := range inventory.Entries {
		plain = plain || e.Construct == "" && !strings.HasPrefix(e.Declaration.ByTool.Tool.Name, "Serverless")
		if e.Unread == "" {
			byTemplate[e.Head.Template.Path] = append(byTemplate[e.Head.Template.Path], e)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(byTemplate)) {
		if stack, policy, err := examine(byTemplate[name][0].Head, catalog); err != nil {
			s.Unread = append(s.Unread, err)
		} else {
			s.addStack(tree, byTemplate[name], stack, policy)
		}
	}
	s.add(tree, cmp.Or(inventory.Config, config.Names[0]), configuration)
	s.add(tree, ".github/workflows/cfn-gate.yml", Workflow(action, builds(tree, inventory.Apps), plain))
	return s, nil
}

const configuration = `# Settings for cfn-gate. Stacks are found without being listed here; cfn-gate stacks shows them.
version: 1
`

func (s *Setup) add(tree *source.Tree, name, content string) {
	_, err := tree.Read(name) // git may ignore it
	s.Files = append(s.Files, File{name, content, err == nil || tree.ID(name) != ""})
}

// addStack offers a policy only if none of the template's stacks has one, and only where a check would find it.
func (s *Setup) addStack(tree *source.Tree, entries []plan.Entry, stack Stack, policy string) {
	for _, e := range entries {
		if stack.Policy = cmp.Or(stack.Policy, e.Head.Policy.Path); e.Deployed != "" {
			stack.Deployed = append(stack.Deployed, e.Deployed)
		}
	}
	switch first := entries[0]; {
	case stack.Policy != "" || policy == "":
		stack.Protected = nil
	case strings.HasPrefix(first.Declaration.ByTool.Tool.Name, "Serverless"):
		stack.Protected, stack.Note = nil, "give it a policy under provider.stackPolicy"
	case first.Construct != "" || first.Head.Partial:
		stack.Protected, stack.Note = nil, "a build writes it, so name its policy in the configuration"
	default:
		// orders.yaml and orders.json would share a policy, which could then name what one of them lacks.
		name := stacks.PolicyNames(stack.Template)[0]
		if slices.ContainsFunc(tree.Under(path.Dir(name)), func(other string) bool {
			return other != stack.Template && template.MayBeTemplate(other) && stacks.PolicyNames(other)[0] == name
		}) {
			name = stack.Template + ".policy.json"
		}
		stack.Policy = name
		s.add(tree, name, policy)
	}
	s.Stacks = append(s.Stacks, stack)
}

// examine finds a template's durable stores, and gives the policy that protects them.
func examine(side audit.Revision, catalog *spec.Catalog) (stack Stack, policy string, err error) {
	file, root := template.File{FS: side.Template.FS, Path: side.Template.Path, Name: side.Template.Name}, side.Template.Parsed
	if root == nil {
		var data []byte
		if data, err = file.Load(); err == nil {
			root, err = template.Read(file.Name, data)
		}
	}
	if err != nil {
		return stack, "", err
	}
	al := value.NewAlgebra()
	base, head, err := resolve.Resolve(al, resolve.Input{Base: resolve.Side{File: file, Root: root, Partial: side.Partial}})
	if err != nil {
		return stack, "", err
	}
	stack.Template = file.Path
	var ids, types []string
	// Deleting the stack shows which resources hold data.
	for _, c := range change.Compare(al, catalog, base, head, nil).Changes {
		if !judge.IsDurable(c) {
			continue
		}
		exposure := Exposure{ID: c.ID, Type: c.Type.Name, Pos: c.Base.Node.Pos}
		for name, v := range map[string]*value.Value{"DeletionPolicy": c.Base.DeletionPolicy, "UpdateReplacePolicy": c.Base.UpdateReplacePolicy} {
			if v == nil {
				exposure.Lacks = append(exposure.Lacks, name)
			}
		}
		if slices.Sort(exposure.Lacks); exposure.Lacks != nil {
			stack.Exposed = append(stack.Exposed, exposure)
		}
		// A policy does not reach into a nested stack, but can keep the whole of it from going.
		top := c.Base
		for top.Template.Owner != nil {
			top = top.Template.Owner
		}
		// CloudFormation refuses a policy that names an ID which the stack lacks, as it may if there is a condition.
		if top.Exists == outcome.Always && template.Alphanumeric(top.ID) == top.ID && !base.Templates[0].Open {
			ids = append(ids, top.ID)
		} else {
			types = append(types, top.Type)
		}
	}
	ids, types = slices.Compact(slices.Sorted(slices.Values(ids))), slices.Compact(slices.Sorted(slices.Values(types)))
	if stack.Protected = slices.Clone(ids); len(ids)+len(types) == 0 {
		return stack, "", nil
	}
	for _, name := range types {
		stack.Protected = append(stack.Protected, "every "+name)
	}
	return stack, stackpolicy.Protecting(ids, types), nil
}
