package stacks

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// Origin is how a stack was found.
type Origin uint8

// The origins of a stack, from the most trusted.
const (
	// FromEntry is an entry of the configuration that names its template.
	FromEntry Origin = iota
	// FromPattern is one template that an entry's glob matches.
	FromPattern
	// FromTool is a stack that a deploy tool's file declares.
	FromTool
	// FromContent is a template that is told by its content, and checked with unknown values.
	FromContent
	// FromValues is a parameter file whose keys fit a template.
	FromValues
)

// Declaration is a stack as one revision has it.
type Declaration struct {
	// Stack has its name and settings. A Template of "" means that the repository does not have it.
	config.Stack
	Origin Origin
	// ByTool is what a deploy tool says of the stack. It is empty, but not nil, for other stacks.
	ByTool *tools.Stack
	// Files lists the files that the declaration was read from.
	Files []string
	// App is the marker of the app that wrote its template, if that is in the repository.
	App string
	// HasOwnName is set if an entry of the configuration gives this very stack a name.
	HasOwnName bool
	// Overruled lists the entries that give it a policy, and lose to a more specific one.
	Overruled []config.Stack

	// folder is that of the side's generated templates.
	folder string
}

var noTool = &tools.Stack{Tool: &tools.Tool{}}

// IsConfigured reports whether the configuration lists the stack.
func (d *Declaration) IsConfigured() bool {
	return d.Origin == FromEntry || d.Origin == FromPattern
}

// Names lists what a stack may be called. One that the configuration does not name also goes by its template's path.
func (d *Declaration) Names() []string {
	names := []string{d.Name}
	if d.Template != "" && (!d.IsConfigured() || d.Name == d.Template) {
		names = append(names, d.Template, path.Join(d.folder, d.Template))
	}
	if d.ByTool.DefaultName != "" {
		names = append(names, d.ByTool.DefaultName)
	}
	return slices.Compact(names)
}

// AnswersTo reports whether a pattern matches any of the stack's names.
func (d *Declaration) AnswersTo(pattern string) bool {
	return slices.ContainsFunc(d.Names(), func(name string) bool { return config.MatchesName(pattern, name) })
}

// DeclaringFile gives the path of the file that declares the stack, which is the same on both sides.
func (d *Declaration) DeclaringFile() string {
	return strings.TrimPrefix(d.Pos.File, d.folder+"/")
}

func (d *Declaration) bodyContains(text string) bool {
	return d.ByTool.Body != nil && strings.Contains(d.ByTool.Body.Flat(), text)
}

// Declare lists the stacks of the configuration, and then those of the deploy tools.
func (r *Revision) Declare() []*Declaration {
	declarations := r.declareConfigured()
	for _, file := range slices.Sorted(maps.Keys(r.readings)) {
		declarations = append(declarations, r.declareFromTool(file)...)
	}
	return declarations
}

// declareConfigured makes a stack of each entry, or of each template that an entry's glob matches.
// Entries that give a stack the same name are one stack.
func (r *Revision) declareConfigured() []*Declaration {
	var names []string
	entries := map[string][]config.Stack{}
	templates := map[string]string{}
	add := func(name, template string, entry config.Stack) {
		if entries[name] == nil {
			names = append(names, name)
			templates[name] = template
		}
		entries[name] = append(entries[name], entry)
	}
	for _, entry := range r.Config.Stacks {
		switch {
		case entry.Template == "":
		case !config.IsGlob(entry.Template) || r.has(entry.Template):
			add(entry.StackName(), entry.Template, entry)
		default:
			for _, file := range r.templatesMatching(entry.Template) {
				add(entry.NameOfMatch(file), file, entry)
			}
		}
	}
	var declarations []*Declaration
	for _, name := range names {
		declarations = append(declarations, r.configuredStack(name, templates[name], entries[name]))
	}
	return declarations
}

func (r *Revision) configuredStack(name, template string, entries []config.Stack) *Declaration {
	config.SortBySpecificity(entries)
	first := entries[0]
	d := r.newDeclaration(FromPattern, config.Stack{Name: name, Template: template, Pos: first.Pos}, noTool)
	if first.Template == template {
		d.Origin = FromEntry
		d.HasOwnName = first.Name != ""
	}
	d.takeSettings(entries)
	return r.withNamedEntries(d)
}

// templatesMatching lists the files that fit a pattern and may be templates.
func (r *Revision) templatesMatching(pattern string) []string {
	var templates []string
	for _, file := range r.matching(pattern) {
		mayBeTemplate := template.MayBeTemplate(file) || path.Ext(file) == path.Ext(pattern)
		if mayBeTemplate && !r.isIgnored(file) {
			templates = append(templates, file)
		}
	}
	return templates
}

// matching lists the paths that fit a pattern, also through a link to a folder.
func (r *Revision) matching(pattern string) []string {
	tree := r.Templates()
	paths := slices.Clone(tree.Paths())
	for _, link := range tree.Links() {
		target := tree.Target(link)
		if target == "." {
			continue
		}
		for _, file := range tree.Under(target) {
			paths = append(paths, link+strings.TrimPrefix(file, target))
		}
	}
	return slices.DeleteFunc(paths, func(file string) bool { return !doublestar.MatchUnvalidated(pattern, file) })
}

func (r *Revision) declareFromTool(file string) []*Declaration {
	reading := r.readings[file]
	app := r.appOfOutput(file, reading.Tool)
	var declarations []*Declaration
	for _, stack := range reading.Stacks {
		isIgnored := stack.Template != "" && r.isIgnored(stack.Template)
		if stack.Obsolete || isIgnored || r.feedsEntry(file, stack) && !r.has(stack.Template) {
			continue
		}
		d := r.toolDeclaration(stack)
		d.App = app
		declarations = append(declarations, d)
	}
	// The parts are the whole reading's, so it is enough that one of its stacks accounts for them.
	if len(declarations) > 0 && len(reading.Parts) > 0 {
		declarations[0].Files = slices.Concat(declarations[0].Files, reading.Parts)
	}
	return declarations
}

func (r *Revision) toolDeclaration(stack *tools.Stack) *Declaration {
	settings := config.Stack{
		Name:     stack.Name,
		Template: stack.Template,
		Region:   stack.Region,
		Account:  stack.Account,
		Pos:      stack.Pos,
	}
	if settings.Name == "" {
		settings.Name = strings.TrimSuffix(stack.Pos.File+"#"+stack.Part, "#")
	}
	d := r.newDeclaration(FromTool, settings, stack)
	d.Files = stack.Files
	return r.withNamedEntries(d)
}

// feedsEntry reports whether an entry of the configuration takes its values from a tool's stack, and so is that stack.
func (r *Revision) feedsEntry(file string, stack *tools.Stack) bool {
	isDefault := stack.Part == "default" || len(r.readings[file].Stacks) == 1
	return slices.ContainsFunc(r.Config.Stacks, func(entry config.Stack) bool {
		namesStack := entry.Parameters == file+"#"+stack.Part || entry.Parameters == file && isDefault
		return entry.Template != "" && namesStack
	})
}

// undeclared gives the stack of a template that nothing declares.
func (r *Revision) undeclared(name string) *Declaration {
	return r.withNamedEntries(r.newDeclaration(FromContent, config.Stack{Name: name, Template: name}, noTool))
}

func (r *Revision) newDeclaration(origin Origin, settings config.Stack, byTool *tools.Stack) *Declaration {
	return &Declaration{Stack: settings, Origin: origin, ByTool: byTool, folder: r.Folder}
}

// withNamedEntries gives a stack the settings of the entries that have no template, and whose name matches it.
func (r *Revision) withNamedEntries(d *Declaration) *Declaration {
	var entries []config.Stack
	for _, entry := range r.Config.Stacks {
		if entry.Template == "" && d.AnswersTo(entry.Name) {
			entries = append(entries, entry)
		}
	}
	config.SortBySpecificity(entries)
	d.takeSettings(entries)
	return d
}

// takeSettings fills in each setting from the first entry that gives it, and notes the policies that lose.
func (d *Declaration) takeSettings(entries []config.Stack) {
	for _, entry := range entries {
		d.Stack = d.WithDefaults(entry)
		if entry.Policy != "" && entry.Policy != d.Policy {
			d.Overruled = append(d.Overruled, entry)
		}
	}
}
