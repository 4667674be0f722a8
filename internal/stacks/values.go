package stacks

import (
	"bytes"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// This file follows parameter files and override policies that move.

// readValues reads a parameter file, and gives nil if it is none. Its faults are reported when a check uses it.
func (s Side) readValues(name string) *parameters.File {
	file := s.namedFile(name)
	data, _ := s.Repository.Read(file.Path)
	values, _ := parameters.Read(template.File{FS: s.Repository, Path: file.Path, Name: file.Path}, data, file.Part)
	return values
}

// readRemovedSettings reads the files, other than templates, that the change takes out and that could be a stack's.
func (s *Search) readRemovedSettings() map[string][]byte {
	removed := map[string][]byte{}
	for _, name := range source.Changed(s.base.Repository, s.head.Repository) {
		if !IsSetting(name) || s.head.Repository.ID(name) != "" {
			continue
		}
		data, err := s.base.Repository.Read(name)
		s.base.noteUnavailable(name, err)
		if !template.LooksLikeTemplate(data) {
			removed[name] = data
		}
	}
	return removed
}

// isOnlyMoved reports whether a file of the head has the very content of one that the change removes.
func (s *Search) isOnlyMoved(name string) bool {
	data, err := s.head.Repository.Read(name)
	if err != nil {
		return false
	}
	for _, old := range s.removedSettings() {
		if bytes.Equal(old, data) {
			return true
		}
	}
	return false
}

// formerParameterFiles lists the removed parameter files that set some of what a new one does.
// If just one of them has the same file name, it is the only one.
func (s *Search) formerParameterFiles(name string) []string {
	values := s.head.readValues(name)
	part := strings.TrimPrefix(name, s.head.namedFile(name).Path)
	var former, namesakes []string
	for _, removed := range slices.Sorted(maps.Keys(s.removedSettings())) {
		candidate := removed + part
		if !shareAParameter(s.formerValues(candidate), values) {
			continue
		}
		former = append(former, candidate)
		if path.Base(candidate) == path.Base(name) {
			namesakes = append(namesakes, candidate)
		}
	}
	if len(namesakes) == 1 {
		return namesakes
	}
	return former
}

// formerValues reads a removed parameter file once, however many new ones are held against it.
func (s *Search) formerValues(name string) *parameters.File {
	values, isRead := s.removedValues[name]
	if !isRead {
		values = s.base.readValues(name)
		s.removedValues[name] = values
	}
	return values
}

func shareAParameter(a, b *parameters.File) bool {
	return slices.ContainsFunc(a.All(), func(value parameters.Value) bool {
		_, isShared := b.Get(value.Name)
		return isShared
	})
}

// followParameterFile handles a parameter file that is new to an existing template. It gives the base the file's old
// place, or else reports that the values are not compared.
func (s *Search) followParameterFile(u *Update) {
	base, head := s.settings(u)
	isNewFile := !s.base.hasNamed(base.Parameters) && s.head.hasNamed(head.Parameters)
	usesToolValues := u.Head.Origin == FromTool && u.Head.Parameters == ""
	if !isNewFile || usesToolValues || u.Purpose != Deployment || !s.base.has(base.Template) {
		return
	}
	file := s.head.namedFile(head.Parameters).Path
	former := s.formerParameterFiles(head.Parameters)
	gap := Gap{File: file, Update: u, Pos: template.Pos{File: file}, Others: former}
	switch {
	case len(former) == 1 && base.Parameters != "" && !u.Added:
		moved := *u.Base
		moved.Parameters = former[0]
		u.Base = &moved
	case len(former) > 0 && !s.isOnlyMoved(file):
		gap.Kind = ValuesMayReplaceRemoved
		s.Gaps = append(s.Gaps, gap)
	case !u.Added:
		gap.Kind = ValuesNotYetUsed
		gap.Unsure = true
		s.Gaps = append(s.Gaps, gap)
	}
}
