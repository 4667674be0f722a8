package transform

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Binding is the attribute by which org-formation says which accounts get a resource.
const Binding = "OrganizationBinding"

// knownTransforms start the names of the transforms whose effect is known.
var knownTransforms = []string{"AWS::Serverless", "AWS::LanguageExtensions", "AWS::SecretsManager-"}

// hideMacros notes what macros may rewrite, and takes out entries that only a macro gives meaning to.
func (x *expander) hideMacros() {
	if macros := wholeTemplateMacros(x.Root); len(macros) > 0 {
		x.hideWholeTemplate(macros)
	} else {
		x.hideUnknownSections()
	}
	if isOrgFormation(x.Root) {
		x.Open = true
	}
	for _, section := range []string{"Parameters", "Mappings", "Conditions", "Resources"} {
		x.hideMacroEntries(section)
	}
	if x.Open {
		x.dropUntypedResources()
	}
	x.hideMacroEntries("Outputs") // These come last, since a macro among them cannot give a resource its Type.
}

// wholeTemplateMacros names the macros, other than the known transforms, that get the whole template.
func wholeTemplateMacros(root *template.Node) []string {
	var macros []string
	for _, entry := range template.Transforms(root) {
		name := template.TransformName(entry)
		startsName := func(known string) bool { return strings.HasPrefix(name, known) }
		if !slices.ContainsFunc(knownTransforms, startsName) {
			macros = append(macros, name)
		}
	}
	if call := root.Get("Fn::Transform"); call != nil {
		macros = append(macros, call.Get("Name").Str())
	}
	return macros
}

func (x *expander) hideWholeTemplate(macros []string) {
	x.Open = true
	x.Hidden = append(x.Hidden, Hidden{
		Key:  "Transform",
		Why:  "the macro " + strings.Join(macros, " and ") + " may rewrite any part of the template",
		Node: x.Authored.With("Description", nil).With("AWSTemplateFormatVersion", nil),
	})
}

func (x *expander) hideUnknownSections() {
	for _, f := range x.Root.Fields {
		if slices.Contains(template.Sections, f.Key) {
			continue
		}
		if f.Key == "Modules" || f.Key == "Rain" { // With these, rain adds resources and names.
			x.Open = true
		}
		why := "the gate does not know the section " + f.Key
		x.Hidden = append(x.Hidden, Hidden{Key: f.Key, Why: why, Node: f.Value})
	}
}

// hideMacroEntries notes each entry of a section that is left for a macro to work out.
func (x *expander) hideMacroEntries(section string) {
	for _, f := range x.Root.Get(section).Entries() {
		key := macroKey(f, section)
		if key == "" {
			continue
		}
		hidden := Hidden{
			Key:  section + "." + f.Key,
			Why:  key + " under " + section + " is the work of a macro or of a file that is not at hand",
			Node: f.Value,
		}
		if section == "Resources" && f.Value.Get("Type").Str() != "" {
			hidden.ID = f.Key
		}
		x.Hidden = append(x.Hidden, hidden)
		x.Open = true
	}
}

// macroKey names a function that stands, in an entry of a section, where CloudFormation takes none. It may give "".
func macroKey(f template.Field, section string) string {
	if strings.HasPrefix(f.Key, "Fn::") {
		return f.Key
	}
	isResource := section == "Resources"
	if name, _ := f.Value.Get("Type").Call(); name != "" && isResource {
		return name
	}
	for _, inner := range f.Value.Entries() {
		if inner.Key == "Fn::Transform" || isResource && strings.HasPrefix(inner.Key, "Fn::") {
			return inner.Key
		}
	}
	return ""
}

// dropUntypedResources takes out the entries under Resources that are not yet resources.
func (x *expander) dropUntypedResources() {
	resources := x.Root.Get("Resources")
	kept := slices.DeleteFunc(slices.Clone(resources.Entries()), func(f template.Field) bool {
		return strings.HasPrefix(f.Key, "Fn::") || f.Value.Get("Type").Str() == ""
	})
	if len(kept) < len(resources.Entries()) {
		x.Root = x.Root.With("Resources", template.NewMap(resources.Pos, kept...))
	}
}

// isOrgFormation reports whether a template is for org-formation, in which a name may be an account's or a binding's.
func isOrgFormation(root *template.Node) bool {
	isOwnSection := func(f template.Field) bool { return strings.Contains(f.Key, "Organization") }
	isBound := func(f template.Field) bool {
		return f.Value.Get(Binding) != nil || f.Value.Get("ForeachAccount") != nil
	}
	return strings.HasSuffix(root.Get("AWSTemplateFormatVersion").Str(), "-OC") ||
		slices.ContainsFunc(root.Fields, isOwnSection) ||
		slices.ContainsFunc(root.Get("Resources").Entries(), isBound)
}
