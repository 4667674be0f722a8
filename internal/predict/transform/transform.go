// Package transform is the expanding stage: it does to a template what
// AWS::Include, AWS::LanguageExtensions and the SAM transform would, and keeps
// each node's position in the file that the author wrote.
package transform

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/sam"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Options gives Expand what lies outside the template.
type Options struct {
	// Parameter gives a parameter's value. guessed is set if it is only the
	// Default, which the deployed stack may not use.
	Parameter func(name string) (text string, known, guessed bool)
	// Include reads the file that a Location names. It gives nil for one that is not at hand.
	Include func(location *template.Node) (*template.Node, error)
	// Partial is set if a build adds resources and names to the template.
	Partial bool
}

// Result is an expanded template.
type Result struct {
	Root *template.Node
	// Authored is the template as written, with its includes in place.
	Authored *template.Node
	// Sources gives, for each generated resource, the key under Resources that it came from.
	Sources map[string]string
	// Hidden lists the parts whose effect is not known.
	Hidden []Hidden
	// Open is set if a macro may add names or rewrite references, so that one that leads nowhere proves nothing.
	Open bool
	// Undeclared names the transforms that the template needs and does not list.
	Undeclared []string
}

// Hidden is a part of a template that matters only if it changes, and then cannot be judged.
type Hidden struct {
	// Key pairs it with its counterpart on the other side.
	Key string
	// ID is the resource that it belongs to, if any.
	ID   string
	Why  string
	Node *template.Node
}

type expander struct {
	Options
	Result
	conditions []template.Field
	nodes      int
	bytes      int
	err        error
}

// Expand applies the transforms that it knows, and notes the others.
func Expand(root *template.Node, options Options) (*Result, error) {
	x := &expander{Options: options, Result: Result{Sources: map[string]string{}, Open: options.Partial}}
	x.Authored = x.includeAll(root)
	if x.err == nil {
		x.err = template.CheckSections(x.Authored)
	}
	if x.err != nil {
		return nil, x.err
	}
	if x.Root = x.loopAll(x.Authored); x.err != nil {
		return nil, x.err
	} else if err := template.CheckSections(x.Root); err != nil {
		return nil, err
	}
	if x.Root != x.Authored {
		x.need("AWS::LanguageExtensions")
	}
	x.hideMacros()
	expanded, err := sam.Expand(x.Root, func(name string) (string, bool) {
		text, known, _ := x.Parameter(name)
		return text, known
	})
	if err != nil {
		return nil, err
	}
	if x.Root != expanded.Root {
		x.need("AWS::Serverless-2016-10-31")
	}
	x.Root = expanded.Root
	for id, source := range expanded.Sources {
		if loop, ok := x.Sources[source]; ok {
			source = loop
		}
		x.Sources[id] = source
	}
	for _, gap := range expanded.Gaps {
		x.Hidden = append(x.Hidden, Hidden{Key: gap.ID + " " + gap.Why, ID: gap.ID, Why: gap.Why, Node: gap.Node})
		x.Open = true
	}
	return &x.Result, nil
}

func (x *expander) need(name string) {
	if !slices.ContainsFunc(template.Transforms(x.Authored), func(entry *template.Node) bool { return template.TransformName(entry) == name }) {
		x.Undeclared = append(x.Undeclared, name)
	}
}

func (x *expander) fail(err error) {
	if x.err == nil {
		x.err = err
	}
}

// hideMacros notes what macros may rewrite, and takes out entries that only a macro gives meaning to.
func (x *expander) hideMacros() {
	var macros []string
	for _, entry := range template.Transforms(x.Root) {
		name := template.TransformName(entry)
		if !slices.ContainsFunc([]string{"AWS::Serverless", "AWS::LanguageExtensions", "AWS::SecretsManager-"},
			func(known string) bool { return strings.HasPrefix(name, known) }) {
			macros = append(macros, name)
		}
	}
	if call := x.Root.Get("Fn::Transform"); call != nil {
		macros = append(macros, call.Get("Name").Str())
	}
	if len(macros) > 0 {
		x.Open = true
		whole := x.Authored.With("Description", nil).With("AWSTemplateFormatVersion", nil)
		x.Hidden = append(x.Hidden, Hidden{Key: "Transform", Why: "the macro " + strings.Join(macros, " and ") + " may rewrite any part of the template", Node: whole})
	}
	x.Open = x.Open || isOrgFormation(x.Root)
	for _, f := range x.Root.Fields {
		if !slices.Contains(template.Sections, f.Key) && len(macros) == 0 {
			x.Open = x.Open || f.Key == "Modules" || f.Key == "Rain" // rain adds resources and names
			x.Hidden = append(x.Hidden, Hidden{Key: f.Key, Why: "the gate does not know the section " + f.Key, Node: f.Value})
		}
	}
	for _, name := range []string{"Parameters", "Mappings", "Conditions", "Resources", "Outputs"} {
		section := x.Root.Get(name)
		for _, f := range section.Entries() {
			if key := macroKey(f, name); key != "" {
				x.Open = true
				x.Hidden = append(x.Hidden, Hidden{Key: name + "." + f.Key, Why: key + " under " + name + " is the work of a macro or of a file that is not at hand", Node: f.Value})
				if name == "Resources" && f.Value.Get("Type").Str() != "" {
					x.Hidden[len(x.Hidden)-1].ID = f.Key
				}
			}
		}
		if name == "Resources" && x.Open {
			x.hideUntyped(section)
		}
	}
}

// Binding is the attribute by which org-formation says which accounts get a resource.
const Binding = "OrganizationBinding"

// isOrgFormation tells a template in which names may be those of the organization's accounts and bindings.
func isOrgFormation(root *template.Node) bool {
	return strings.HasSuffix(root.Get("AWSTemplateFormatVersion").Str(), "-OC") ||
		slices.ContainsFunc(root.Fields, func(f template.Field) bool { return strings.Contains(f.Key, "Organization") }) ||
		slices.ContainsFunc(root.Get("Resources").Entries(), func(f template.Field) bool {
			return f.Value.Get(Binding) != nil || f.Value.Get("ForeachAccount") != nil
		})
}

func macroKey(f template.Field, section string) string {
	if strings.HasPrefix(f.Key, "Fn::") {
		return f.Key
	}
	if name, _ := f.Value.Get("Type").Call(); name != "" && section == "Resources" {
		return name
	}
	for _, inner := range f.Value.Entries() {
		if inner.Key == "Fn::Transform" || section == "Resources" && strings.HasPrefix(inner.Key, "Fn::") {
			return inner.Key
		}
	}
	return ""
}

func (x *expander) hideUntyped(resources *template.Node) {
	kept := slices.DeleteFunc(slices.Clone(resources.Entries()), func(f template.Field) bool {
		return strings.HasPrefix(f.Key, "Fn::") || f.Value.Get("Type").Str() == ""
	})
	if len(kept) < len(resources.Entries()) {
		x.Root = x.Root.With("Resources", template.NewMap(resources.Pos, kept...))
	}
}
