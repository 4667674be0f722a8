package stacks

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// This file guesses the stack of a parameter file that nothing declares. A guess only ever adds a check.

// parameterIndex gives the parameters of each template that has some.
type parameterIndex map[string]map[string]*template.Node

// guessFromValues makes an update of each edited parameter file that no stack reads, if its keys are the parameters
// of one template.
func (s *Search) guessFromValues(known []*Update) []*Update {
	if s.head.Generated != nil {
		return nil
	}
	isRead := sync.OnceValue(func() map[string]bool { return s.valueFilesOf(known) })
	index := sync.OnceValue(s.indexParameters)
	var guesses []*Update
	for _, name := range s.changed {
		if !s.head.mayBeOwnValues(name) || isRead()[name] {
			continue
		}
		now := s.head.asStack(name)
		old := s.base.asStack(s.formerNameOfValues(name, isRead()))
		if old == nil || now == nil {
			continue
		}
		if guess := s.guessStack(old, now, index()); guess != nil {
			guesses = append(guesses, guess)
		}
	}
	return guesses
}

// mayBeOwnValues reports whether a file may be a parameter file, and is nothing else.
func (r *Revision) mayBeOwnValues(name string) bool {
	if !mayHoldValues(name) || !r.has(name) || r.isIgnored(name) {
		return false
	}
	return r.parents[name] == nil && !r.declaresStacks(name) && r.document(name).form == template.Other
}

// valueFilesOf holds the files from which some updates take their settings and values.
func (s *Search) valueFilesOf(updates []*Update) map[string]bool {
	files := map[string]bool{s.head.namedFile(s.change.Defaults.Parameters).Path: true}
	for _, u := range updates {
		files[s.base.namedFile(u.Base.Parameters).Path] = true
		files[s.head.namedFile(u.Head.Parameters).Path] = true
		for _, name := range slices.Concat(u.Base.Files, u.Head.Files) {
			files[name] = true
		}
	}
	return files
}

// formerNameOfValues gives the path that a parameter file had at the base.
func (s *Search) formerNameOfValues(name string, isRead map[string]bool) string {
	if s.base.has(name) {
		return name
	}
	former := s.formerParameterFiles(name)
	if len(former) == 1 && !isRead[former[0]] {
		return former[0]
	}
	return name
}

// asStack reads a file as a stack's values, with the policy if it is CodePipeline's. It gives nil if there are none.
func (r *Revision) asStack(name string) *tools.Stack {
	values := r.readValues(name)
	if len(values.All()) == 0 {
		return nil
	}
	values.Omitted = parameters.EitherWay
	root, _ := template.ParseLastWins(name, r.document(name).data)
	return &tools.Stack{
		Tool:   noTool.Tool,
		Pos:    template.Pos{File: name},
		Values: values,
		Policy: root.Get("StackPolicy"),
	}
}

// guessStack finds the template of a parameter file. It reports a file that fits several, or no longer fits its own.
func (s *Search) guessStack(old, now *tools.Stack, index parameterIndex) *Update {
	name := now.Pos.File
	isEdited := !parameters.Equal(old.Values, now.Values) || !template.Equal(old.Policy, now.Policy)
	fits := index.nearestFits(name, now.Values)
	if len(fits) == 0 && isEdited {
		fits = index.nearestFits(name, old.Values)
		if len(fits) == 1 {
			s.Gaps = append(s.Gaps, strayValueGap(now.Values, fits[0], index))
		}
	}
	if len(fits) > 1 && isEdited {
		s.Gaps = append(s.Gaps, Gap{Kind: ValuesFitSeveral, File: name, Pos: now.Pos, Others: fits})
	}
	if len(fits) != 1 {
		return nil
	}
	return &Update{
		Base: s.base.guessedStack(name, s.moves.oldName(fits[0]), old),
		Head: s.head.guessedStack(name, fits[0], now),
	}
}

// strayValueGap points at the first value for which a template has no parameter. There must be one.
func strayValueGap(values *parameters.File, name string, index parameterIndex) Gap {
	i := slices.IndexFunc(values.All(), func(value parameters.Value) bool { return index[name][value.Name] == nil })
	stray := values.All()[i]
	return Gap{
		Kind:    ValueWithoutParameter,
		File:    stray.Pos.File,
		Pos:     stray.Pos,
		Subject: stray.Name,
		Others:  []string{name},
	}
}

func (r *Revision) guessedStack(name, template string, values *tools.Stack) *Declaration {
	d := r.newDeclaration(FromValues, config.Stack{Name: name, Template: template, Pos: values.Pos}, values)
	d.Files = []string{values.Pos.File}
	return r.withNamedEntries(d)
}

func (s *Search) indexParameters() parameterIndex {
	index := parameterIndex{}
	for _, name := range s.filesContaining("Parameters") {
		if !s.head.isIgnored(name) && s.head.isRootTemplate(name) {
			root, _ := template.Read(name, s.head.document(name).data)
			index[name] = root.Get("Parameters").Index()
		}
	}
	return index
}

// nearestFits lists the templates that have a parameter for each of a file's keys, and are nearest to the file.
func (index parameterIndex) nearestFits(name string, values *parameters.File) []string {
	var fits []string
	best := -1
	for _, candidate := range slices.Sorted(maps.Keys(index)) {
		lacks := func(value parameters.Value) bool { return index[candidate][value.Name] == nil }
		if slices.ContainsFunc(values.All(), lacks) {
			continue
		}
		// A shared folder counts for more than the template's name in the file's path.
		nearness := 2 * sharedFolders(candidate, name)
		if strings.Contains(name, bareName(candidate)) {
			nearness++
		}
		if nearness > best {
			best = nearness
			fits = nil
		}
		if nearness == best {
			fits = append(fits, candidate)
		}
	}
	return fits
}
