package stacks

import (
	"bytes"
	"cmp"
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/tools"
)

// revision is one side, with what has been found out about it.
type revision struct {
	Side
	config *config.Config
	// marked holds the files that may declare stacks or nest templates.
	marked   map[string][]byte
	readings map[string]*tools.Reading
	// claimed holds the files that belong to a deploy tool.
	claimed map[string]bool
	// parents lists the templates that may nest or include each file.
	parents   map[string][]string
	stacks    []*Stack
	documents map[string]*document
	// fail is told of each file that could not be fetched.
	fail func(error)
}

func (p *planner) newRevision(side Side) *revision {
	return &revision{
		Side: side, marked: map[string][]byte{}, readings: map[string]*tools.Reading{}, claimed: map[string]bool{},
		parents: map[string][]string{}, documents: map[string]*document{}, fail: func(err error) { p.err = cmp.Or(p.err, err) },
	}
}

// document is a file that may be a template, or a folder of fragments that make one.
type document struct {
	// id is "" if there is nothing.
	id   string
	form template.Form
	data []byte
	// body is set for fragments.
	body *template.Node
	// blank is set for a file that is empty or all comments.
	blank bool
}

// fragments ends the name of the template that the fragments of a folder make.
const fragments = "*"

func (r *revision) document(name string) *document {
	d := r.documents[name]
	if d != nil {
		return d
	}
	d = &document{id: r.templates().ID(name)}
	r.documents[name] = d
	if path.Base(name) == fragments {
		r.join(path.Dir(name), d)
	} else if d.id != "" {
		var err error
		if d.data, err = r.templates().Read(name); errors.Is(err, template.ErrUnavailable) {
			r.fail(template.FileError(name, err))
		}
		if d.form = template.FormOf(name, d.data); d.form == template.Other && err == nil {
			text, _ := template.Transcode(d.data)
			d.blank = !slices.ContainsFunc(bytes.Split(text, []byte("\n")), func(line []byte) bool {
				line = bytes.TrimSpace(line)
				return len(line) > 0 && line[0] != '#' && string(line) != "---"
			})
		}
	}
	return d
}

func (r *revision) has(name string) bool {
	return r.templates().ID(name) != "" || path.Base(name) == fragments && r.document(name).id != ""
}

// inFolder lists the documents of a form that lie in a folder and belong to nothing else.
func (r *revision) inFolder(dir string, form template.Form) []string {
	return slices.DeleteFunc(slices.Clone(r.templates().Under(dir)), func(name string) bool {
		return path.Dir(name) != dir || !isDocument(name) || r.claimed[name] || r.parents[name] != nil || r.document(name).form != form
	})
}

// header finds the one file, in a folder of fragments or the one above, that a script would join them to.
func (r *revision) header(dir string) string {
	for _, at := range []string{dir, path.Dir(dir)} {
		if found := r.inFolder(at, template.Header); len(found) == 1 {
			return found[0]
		}
	}
	return ""
}

// join makes a template of the fragments in a folder. If one does not parse, the whole counts as rendered.
func (r *revision) join(dir string, d *document) {
	names := r.inFolder(dir, template.Fragment)
	if len(names) == 0 {
		return
	}
	d.form = template.Fragment
	parse := func(name string) *template.Node {
		part := r.document(name)
		root, err := template.Parse(path.Join(r.Folder, name), part.data)
		if d.id, d.data = d.id+part.id, append(append(d.data, part.data...), '\n'); err != nil {
			d.form = template.Rendered
		}
		return root
	}
	resources, seen := template.NewMap(template.Pos{File: path.Join(r.Folder, names[0]), Line: 1}), map[string]bool{}
	for _, name := range names {
		for _, f := range parse(name).Entries() {
			if !seen[f.Key] { // alternatives, of which a script picks one
				resources.Fields, seen[f.Key] = append(resources.Fields, f), true
			}
		}
	}
	if header := r.header(dir); header != "" {
		d.body = parse(header)
	}
	d.body = d.body.With("Resources", resources)
}

// template gives the file of a template, or none if there is nothing at that path.
func (r *revision) template(name string) audit.File {
	if !r.has(name) {
		return audit.File{}
	}
	f := audit.File{FS: r.templates(), Path: name, Name: path.Join(r.Folder, name)}
	if path.Base(name) == fragments {
		f.Parsed = r.document(name).body
	}
	return f
}

// isStack reports whether a file that nothing declares stands for a stack by its content.
func (r *revision) isStack(name string) bool {
	if name == "" || r.claimed[name] {
		return false
	}
	switch r.document(name).form {
	case template.Whole, template.Rendered:
		return true
	case template.Pointer:
		return isDocument(name)
	case template.Fragment:
		return path.Base(name) == fragments
	}
	return false
}

// isDocument narrows a search of unchanged files to the usual extensions, away from other tools' files.
func isDocument(name string) bool {
	switch strings.ToLower(path.Ext(name)) {
	case ".yaml", ".yml", ".json", ".template", ".cfn", ".cf":
		return !strings.HasPrefix(name, ".github/") && !isVendored(name) && !slices.Contains(config.Names, name) &&
			!slices.Contains([]string{"package", "package-lock", "pnpm-lock", "tsconfig", "composer"}, stem(name))
	}
	return false
}

func isVendored(name string) bool {
	return strings.HasPrefix(name, "node_modules/") || strings.Contains(name, "/node_modules/")
}

func stem(name string) string {
	base := path.Base(name)
	return base[:len(base)-len(path.Ext(base))]
}
