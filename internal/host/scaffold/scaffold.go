// Package scaffold works out the files that `cfn-gate init` writes.
package scaffold

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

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

// Stack is a template that no other nests.
type Stack struct {
	Template string
	// Policy is "" if the stack has none and needs none.
	Policy string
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
	Files  []File
	// Unread are the faults of files that look like templates.
	Unread []error
}

// Make works out the setup of a repository. action is how workflows name this action.
func Make(tree *source.Tree, action string) (*Setup, error) {
	settings, configName, err := stacks.LoadConfig(tree, config.Names)
	if err != nil {
		return nil, err
	}
	var paths []string
	_, err = tree.Scan(slices.DeleteFunc(tree.Paths(), func(name string) bool {
		return !template.MayBeTemplate(name) || tree.IsLink(name) || strings.Contains("/"+name, "/node_modules/") || config.Matches(settings.Ignore, name)
	}), math.MaxInt, func(name string, data []byte) {
		if template.LooksLike(data) {
			paths = append(paths, name)
		}
	})
	if err != nil {
		return nil, err
	}
	s, catalog, nested := &Setup{}, spec.NewCatalog(), map[string]bool{}
	stacks := map[string]Stack{}
	policies := map[string]string{}
	for _, name := range paths {
		file := template.File{FS: tree, Path: name, Name: name}
		stack, policy, children, err := examine(file, catalog)
		if err != nil {
			s.Unread = append(s.Unread, err)
			continue
		}
		stacks[name], policies[name] = stack, policy
		for _, child := range children {
			nested[child] = true
		}
	}
	for _, name := range paths {
		if stack, ok := stacks[name]; ok && !nested[name] {
			s.addStack(tree, settings, stack, policies[name])
		}
	}
	s.add(tree, cmp.Or(configName, config.Names[0]), configuration(s.Stacks))
	s.add(tree, ".github/workflows/cfn-gate.yml", Workflow(action))
	return s, nil
}

func (s *Setup) add(tree *source.Tree, name, content string) {
	_, err := tree.Read(name) // git may ignore it
	s.Files = append(s.Files, File{name, content, err == nil || tree.ID(name) != ""})
}

func (s *Setup) addStack(tree *source.Tree, settings *config.Config, stack Stack, policy string) {
	names := stacks.PolicyNames(stack.Template)
	if i := slices.IndexFunc(settings.Stacks, func(listed config.Stack) bool {
		return listed.Policy != "" && config.Matches([]string{listed.Template}, stack.Template)
	}); i >= 0 {
		stack.Policy, stack.Protected = settings.Stacks[i].Policy, nil
	} else if i := slices.IndexFunc(names, func(name string) bool { return tree.ID(name) != "" }); i >= 0 {
		stack.Policy, stack.Protected = names[i], nil
	} else if policy != "" {
		// orders.yaml and orders.json would share a name.
		if stack.Policy = names[0]; slices.ContainsFunc(s.Files, func(f File) bool { return f.Path == names[0] }) {
			stack.Policy = stack.Template + ".policy.json"
		}
		s.add(tree, stack.Policy, policy)
	}
	s.Stacks = append(s.Stacks, stack)
}

// examine finds a template's durable stores, and gives the policy that protects them and the files that it is made of.
func examine(file template.File, catalog *spec.Catalog) (stack Stack, policy string, children []string, err error) {
	data, err := file.Load()
	if err != nil {
		return stack, "", nil, err
	}
	root, err := template.Read(file.Name, data)
	if err != nil {
		return stack, "", nil, err
	}
	al := value.NewAlgebra()
	base, head, err := resolve.Resolve(al, resolve.Input{Base: resolve.Side{File: file, Root: root}})
	if err != nil {
		return stack, "", nil, err
	}
	for _, location := range template.Locations(root) {
		child, _ := file.Beside(location)
		children = append(children, child.Path)
	}
	stack.Template = file.Path
	var ids, types []string
	// Deleting the stack shows which resources hold data.
	for _, c := range change.Compare(al, catalog, base, head).Changes {
		if c.Type.Store == nil || !c.Type.Store.Durable || c.HoldsData == outcome.Never {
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
		return stack, "", children, nil
	}
	for _, name := range types {
		stack.Protected = append(stack.Protected, "every "+name)
	}
	return stack, stackpolicy.Protecting(ids, types), children, nil
}

func configuration(stacks []Stack) string {
	var b strings.Builder
	b.WriteString("# Settings for cfn-gate. Templates that are not listed here are still found and checked.\n" +
		"# Give each stack its name, parameters and region to make the report exact.\nversion: 1\n")
	if len(stacks) > 0 {
		b.WriteString("stacks:\n")
	}
	quoted := func(text string) string {
		if strings.Trim(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/._-") == "" && !strings.ContainsAny(text, " :#") && path.Ext(text) != "" {
			return text
		}
		return fmt.Sprintf("%q", text)
	}
	for _, stack := range stacks {
		b.WriteString("  - template: " + quoted(stack.Template) + "\n")
		if stack.Policy != "" {
			b.WriteString("    policy: " + quoted(stack.Policy) + "\n")
		}
	}
	return b.String()
}

// Placeholder stands for the action's name until the user gives it.
const Placeholder = "<owner>/cfn-gate@v1"

// Workflow gives the workflow that makes cfn-gate a check that can be required.
func Workflow(action string) string {
	return `name: cfn-gate
on: [pull_request, merge_group] # no paths filter: a required check must always run
permissions:
  contents: read
  pull-requests: write # for the comment
  checks: write # for annotations past the first ten
jobs:
  cfn-gate:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: ` + cmp.Or(action, Placeholder) + "\n"
}
