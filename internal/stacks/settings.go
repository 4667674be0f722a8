package stacks

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// This file finds the settings that point at nothing, or at what cannot be read.

func (s *Search) findSettingGaps() {
	for _, entry := range s.head.Config.Stacks {
		matters := len(s.Updates) > 0 || s.change.ConfigDiffers || s.namedFileDiffers(entry)
		if matters && !s.applies(entry) {
			s.Gaps = append(s.Gaps, s.staleEntry(entry))
		}
	}
	s.findUnreadableDeployFiles()
	for _, name := range s.changed {
		isSubmodule := s.base.Templates().IsSubmodule(name) || s.head.Templates().IsSubmodule(name)
		if isSubmodule && !s.base.isIgnored(name) {
			s.findUseOfSubmodule(name)
		}
	}
	if s.foldersAreEmpty() {
		folders := []string{s.base.Folder, s.head.Folder}
		s.Gaps = append(s.Gaps, Gap{Kind: NoTemplateInFolders, Pos: template.Pos{File: s.head.Folder}, Others: folders})
	}
}

func (s *Search) foldersAreEmpty() bool {
	if s.head.Generated == nil || len(s.Updates) > 0 || len(s.Declared) > 0 {
		return false
	}
	return !slices.ContainsFunc(s.head.Templates().Paths(), s.head.isRootTemplate)
}

// applies reports whether an entry of the head's configuration matches any file or stack.
func (s *Search) applies(entry config.Stack) bool {
	if entry.Template == "" {
		return s.HasStackCalled(entry.Name) || s.hasUnbuiltApp()
	}
	if s.head.has(entry.Template) || s.head.isInSubmodule(entry.Template) {
		return true
	}
	return config.IsGlob(entry.Template) && len(s.head.matching(entry.Template)) > 0
}

// hasUnbuiltApp reports whether the head has a CDK app without its output, whose stacks may have any name.
func (s *Search) hasUnbuiltApp() bool {
	return slices.ContainsFunc(s.head.appMarkers(), func(marker string) bool {
		isOfApp := func(u *Update) bool { return u.Head.App == marker }
		return path.Base(marker) == cdkMarker && !slices.ContainsFunc(s.Declared, isOfApp)
	})
}

// HasStackCalled reports whether a pattern matches a stack of the head. A template that the configuration does not
// list is a stack named by its path, whether or not it changes.
func (s *Search) HasStackCalled(pattern string) bool {
	for _, u := range s.Declared {
		if !u.Dropped && u.Head.AnswersTo(pattern) {
			return true
		}
	}
	return slices.ContainsFunc(s.head.Templates().Paths(), func(name string) bool {
		matches := config.MatchesName(pattern, name) || config.MatchesName(pattern, s.head.shownName(name))
		return matches && template.MayBeTemplate(name) && !s.isListed(name)
	})
}

// isListed reports whether the head's configuration has a stack of a template.
func (s *Search) isListed(name string) bool {
	return slices.ContainsFunc(s.byTemplate[name], func(u *Update) bool {
		return u.Head.IsConfigured() && u.Head.Template == name
	})
}

func (r *Revision) isInSubmodule(name string) bool {
	for ; name != "."; name = path.Dir(name) {
		if r.Templates().IsSubmodule(name) {
			return true
		}
	}
	return false
}

func (s *Search) staleEntry(entry config.Stack) Gap {
	if entry.Template == "" {
		return Gap{Kind: EntryMatchesNoStack, Pos: entry.Pos, Subject: entry.Name}
	}
	gap := Gap{
		Kind:    EntryMatchesNoFile,
		File:    entry.Parameters,
		Pos:     entry.Pos,
		Subject: entry.Template,
		Stack:   entry.Name,
	}
	if newPlace := s.moves.to[entry.Template]; newPlace != "" {
		gap.Kind = EntryLeftBehind
		gap.Others = []string{newPlace}
	}
	for _, u := range s.Updates {
		if u.Purpose == Deployment && (u.Name == entry.Name || u.Before.Template.Path == entry.Template) {
			gap.Update = u
			break
		}
	}
	return gap
}

// findUseOfSubmodule reports a changed submodule if any setting or template of the base points into it.
func (s *Search) findUseOfSubmodule(submodule string) {
	patterns := slices.Sorted(maps.Keys(s.base.parents))
	for _, entry := range append(slices.Clone(s.base.Config.Stacks), s.change.Defaults) {
		patterns = append(patterns, entry.Template)
		patterns = append(patterns, entry.Files()...)
	}
	for _, u := range s.Declared {
		patterns = append(patterns, u.Base.Template)
	}
	for _, pattern := range slices.Concat(patterns, s.change.Named) {
		if pointsInto(pattern, submodule) {
			s.Gaps = append(s.Gaps, Gap{
				Kind:    SubmoduleChanged,
				File:    submodule,
				Pos:     template.Pos{File: submodule},
				Subject: pattern,
			})
			return
		}
	}
}

// pointsInto reports whether a path or a pattern can match a file inside a folder.
func pointsInto(pattern, folder string) bool {
	above, _, isDeep := strings.Cut(pattern, "**")
	if isDeep && strings.HasPrefix(folder+"/", above) {
		return true
	}
	depth := strings.Count(folder, "/") + 1
	steps := strings.Split(pattern, "/")
	return len(steps) > depth && doublestar.MatchUnvalidated(strings.Join(steps[:depth], "/"), folder)
}

// NewlyIgnored lists the templates and deploy files that the head's configuration ignores, and the base's does not.
func (s *Search) NewlyIgnored() []string {
	isNewPattern := func(pattern string) bool { return !slices.Contains(s.base.Config.Ignore, pattern) }
	if !slices.ContainsFunc(s.head.Config.Ignore, isNewPattern) {
		return nil
	}
	var names []string
	for _, name := range s.head.searchedFiles() {
		if !config.Matches(s.head.Config.Ignore, name) || !s.base.has(name) {
			continue
		}
		if s.head.declaresStacks(name) || s.head.isRootTemplate(name) {
			names = append(names, name)
		}
	}
	return names
}

// ChangesSettings reports whether the change edits any file that may be a template or a stack's setting.
func (s *Search) ChangesSettings() bool {
	return slices.ContainsFunc(s.changed, func(name string) bool {
		return isSearchedDocument(name) || path.Ext(name) == ".toml"
	})
}
