package stacks

import (
	"bytes"
	"cmp"
	"errors"
	"path"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// Revision is one side of a change, with what has been read of it. It is not safe for concurrent use.
type Revision struct {
	Side
	scope
	// readings holds what each deploy file declares.
	readings map[string]*tools.Reading
	// parts holds the files that look like templates, but are a part or the payload of a deploy tool's stack.
	parts map[string]bool
	// parents lists the templates that may nest or include a file. children is the reverse.
	parents, children map[string][]string
	documents         map[string]*document
	apps              map[string]*app
	// err is the first file that could not be fetched.
	err error
}

func newRevision(side Side, scope scope) *Revision {
	return &Revision{
		Side:      side,
		scope:     scope,
		readings:  map[string]*tools.Reading{},
		parts:     map[string]bool{},
		parents:   map[string][]string{},
		children:  map[string][]string{},
		documents: map[string]*document{},
		apps:      map[string]*app{},
	}
}

// document is the content of a file, or of the fragments that make one template.
type document struct {
	// id identifies the content. It is "" if there is no such file.
	id   string
	data []byte
	form template.Form
	// isBlank is set for a file that is empty or all comments.
	isBlank bool
	// joined is the template that fragments make, and members lists their files.
	joined  *template.Node
	members []string
}

// document reads a file once, however often it is asked for.
func (r *Revision) document(name string) *document {
	if r.documents[name] == nil {
		if isJoined(name) {
			r.documents[name] = r.joinFragments(path.Dir(name))
		} else {
			r.documents[name] = r.readDocument(name)
		}
	}
	return r.documents[name]
}

func (r *Revision) readDocument(name string) *document {
	d := &document{id: r.Templates().ID(name)}
	if d.id == "" {
		return d
	}
	data, err := r.Templates().Read(name)
	r.noteUnavailable(name, err)
	d.data = data
	d.form = template.FormOf(name, data)
	d.isBlank = err == nil && d.form == template.Other && isBlank(data)
	return d
}

// noteUnavailable keeps an error that says that a file could not be fetched. Other faults are the file's own.
func (r *Revision) noteUnavailable(name string, err error) {
	if errors.Is(err, template.ErrUnavailable) {
		r.err = cmp.Or(r.err, template.FileError(name, err))
	}
}

func isBlank(data []byte) bool {
	text, _ := template.Transcode(data)
	for line := range bytes.Lines(text) {
		line = bytes.TrimSpace(line)
		if len(line) > 0 && line[0] != '#' && string(line) != "---" {
			return false
		}
	}
	return true
}

// has reports whether there is a file, or a folder of fragments, of that name.
func (r *Revision) has(name string) bool {
	if isJoined(name) {
		return r.document(name).id != ""
	}
	return r.Templates().ID(name) != ""
}

// isTemplate reports whether a file's content is that of a template, even if it cannot be read.
func (r *Revision) isTemplate(name string) bool {
	if name == "" || r.declaresStacks(name) {
		return false
	}
	switch r.document(name).form {
	case template.Whole, template.Rendered:
		return true
	case template.Pointer:
		return isSearchedDocument(name)
	case template.Fragment:
		return isJoined(name)
	}
	return false
}

// isRootTemplate reports whether a file is a template in its own right, and no part of a deploy tool's stack.
func (r *Revision) isRootTemplate(name string) bool {
	return !r.parts[name] && r.isTemplate(name)
}

// declaresStacks reports whether a file is a deploy tool's, and has stacks. A pipeline is itself a template.
func (r *Revision) declaresStacks(name string) bool {
	reading := r.readings[name]
	return reading != nil && reading.Tool != tools.CodePipeline && len(reading.Stacks) > 0
}

// templateInput gives the template at a path, or none if there is nothing there.
func (r *Revision) templateInput(name string) Input {
	if !r.has(name) {
		return Input{}
	}
	input := Input{FS: r.Templates(), Path: name, Name: r.shownName(name)}
	if isJoined(name) {
		input.Parsed = r.document(name).joined
	}
	return input
}

// policyBeside finds the stack policy that a template has by the names of the two files.
func (r *Revision) policyBeside(name string) Input {
	if name == "" {
		return Input{}
	}
	for _, policy := range PolicyNames(name) {
		if r.has(policy) && !r.isOtherPolicy(policy) {
			return r.templateInput(policy)
		}
	}
	return Input{}
}
