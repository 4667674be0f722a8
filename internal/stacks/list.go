package stacks

import (
	"cmp"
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
	// Listed is an entry of the configuration, and Matched one template of an entry's pattern.
	Listed Origin = iota
	Matched
	// Declared is a deploy tool's.
	Declared
	// Found is a template that is told by its content, and checked with unknown values.
	Found
	// Guessed is a parameter file that fits a template.
	Guessed
)

// Stack is a stack of one revision. A Template of "" means that the repository does not have it.
type Stack struct {
	config.Stack
	Origin Origin
	// Declared is what a deploy tool says of it. It is the zero value for other stacks.
	Declared *tools.Stack
	// labelled is set if the configuration gives this very stack a name.
	labelled bool
}

var undeclared = &tools.Stack{Tool: &tools.Tool{}}

func (s *Stack) isConfigured() bool { return s.Origin <= Matched }

// configured gives the stacks of a side's configuration, one for each file that a pattern matches.
func (p *planner) configured(r *revision) []*Stack {
	var stacks []*Stack
	places := map[string]int{}
	add := func(s *Stack) {
		if i, seen := places[s.Name]; !seen {
			places[s.Name], stacks = len(stacks), append(stacks, s)
		} else if stacks[i].Origin == Matched {
			stacks[i] = s
		}
	}
	for _, entry := range r.config.Stacks {
		if entry.Template == "" {
			continue
		}
		if !config.IsGlob(entry.Template) || r.has(entry.Template) {
			s := &Stack{Stack: entry, Declared: undeclared, labelled: entry.Name != ""}
			s.Name = cmp.Or(s.Name, s.Template)
			add(s)
			continue
		}
		for _, file := range r.matching(entry.Template) {
			if (template.MayBeTemplate(file) || path.Ext(file) == path.Ext(entry.Template)) && !p.isIgnored(file) {
				s := &Stack{Stack: entry, Origin: Matched, Declared: undeclared}
				s.Name, s.Template = strings.TrimPrefix(entry.Name+":", ":")+file, file
				add(s)
			}
		}
	}
	return stacks
}

// matching lists the paths that fit a pattern, also through a link to a folder.
func (r *revision) matching(pattern string) []string {
	tree := r.templates()
	paths := slices.Clone(tree.Paths())
	for _, link := range tree.Links() {
		if target := tree.Target(link); target != "." {
			for _, file := range tree.Under(target) {
				paths = append(paths, link+file[len(target):])
			}
		}
	}
	return slices.DeleteFunc(paths, func(file string) bool { return !doublestar.MatchUnvalidated(pattern, file) })
}

// discovered gives the stacks that deploy tools declare on a side.
func (p *planner) discovered(r *revision) []*Stack {
	var stacks []*Stack
	for _, file := range slices.Sorted(maps.Keys(r.readings)) {
		for _, d := range r.readings[file].Stacks {
			// An entry that takes its values from an environment is that stack.
			isEntry := func(e config.Stack) bool {
				return e.Template != "" && (e.Parameters == file+"#"+d.Part || e.Parameters == file && (d.Part == "default" || len(r.readings[file].Stacks) == 1))
			}
			if d.Obsolete || d.Template != "" && p.isIgnored(d.Template) || !r.has(d.Template) && slices.ContainsFunc(r.config.Stacks, isEntry) {
				continue
			}
			s := &Stack{Origin: Declared, Declared: d}
			s.Name, s.Template, s.Region, s.Account, s.Pos = d.Name, d.Template, d.Region, d.Account, d.Pos
			if s.Name == "" {
				s.Name = strings.TrimSuffix(d.Pos.File+"#"+d.Part, "#")
			}
			stacks = append(stacks, r.amended(s))
		}
	}
	return stacks
}

// found gives the stack of a template that nothing declares.
func (r *revision) found(name string) *Stack {
	return r.amended(&Stack{Stack: config.Stack{Name: name, Template: name}, Origin: Found, Declared: undeclared})
}

// amended applies the entries that have no template to a stack. The first to give a setting wins.
func (r *revision) amended(s *Stack) *Stack {
	for _, e := range r.config.Stacks {
		if e.Template == "" && r.answersTo(s, e.Name) {
			s.Stack = withSettings(s.Stack, e)
		}
	}
	return s
}

// withSettings fills in what s leaves out.
func withSettings(s, more config.Stack) config.Stack {
	s.Policy, s.Parameters, s.OverridePolicy = cmp.Or(s.Policy, more.Policy), cmp.Or(s.Parameters, more.Parameters), cmp.Or(s.OverridePolicy, more.OverridePolicy)
	s.Region, s.Account, s.DeployRole = cmp.Or(s.Region, more.Region), cmp.Or(s.Account, more.Account), cmp.Or(s.DeployRole, more.DeployRole)
	s.PolicyFromHead = s.PolicyFromHead || more.PolicyFromHead
	return s
}

// names lists what a stack may be called. One that the configuration does not list also goes by its template's path.
func (r *revision) names(s *Stack) []string {
	names := []string{s.Name}
	if s.Template != "" && (!s.isConfigured() || s.Name == s.Template) {
		names = append(names, s.Template, path.Join(r.Folder, s.Template))
	}
	return slices.Compact(names)
}

func (r *revision) answersTo(s *Stack, pattern string) bool {
	return slices.ContainsFunc(r.names(s), func(name string) bool { return matchesName(pattern, name) })
}

// matchesName lets * cross the slashes of a name that is a path, so that patterns for a job matrix leave no stack out.
func matchesName(pattern, name string) bool {
	const slash = "\x00"
	return pattern == name || doublestar.MatchUnvalidated(pattern, name) ||
		doublestar.MatchUnvalidated(strings.ReplaceAll(pattern, "/", slash), strings.ReplaceAll(name, "/", slash))
}

// excuses reports whether a stack stands for all that is deployed from its template, so that no check with unknown values is needed.
// Many teams declare only development stacks, and deploy production from elsewhere.
func (p *planner) excuses(s *Stack) bool {
	d := s.Declared
	return s.isConfigured() || d.Body != nil || s.Origin == Declared && p.Defaults.Parameters == "" && (d.Tool.Generated || d.IsProduction())
}
