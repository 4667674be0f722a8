package tools

import (
	"errors"
	"io/fs"
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func listing(files Files, dir string) string { return strings.Join(files.Under(dir), "\x00") }

// reader notes what a tool reads.
type reader struct {
	*Reading
	files  Files
	folder string
	// data is the content of first.
	first string
	data  []byte
}

// Open makes the reader the file system through which includes are read.
func (r *reader) Open(name string) (fs.File, error) {
	if r.exists(name) {
		r.Files = append(r.Files, name)
		r.Parts = append(r.Parts, name)
	}
	return r.files.Open(name)
}

func (r *reader) exists(name string) bool {
	r.needs[name] = r.files.ID(name)
	return r.needs[name] != ""
}

func (r *reader) under(dir string) []string {
	r.needs[dir+"/"] = listing(r.files, dir)
	return r.files.Under(dir)
}

func (r *reader) file(name string) template.File {
	return template.File{FS: r, Path: name, Name: path.Join(r.folder, name)}
}

func (r *reader) at(name string) template.Pos { return template.Pos{File: r.file(name).Name, Line: 1} }

func (r *reader) load(name string) ([]byte, error) {
	if name == r.first {
		return r.data, nil
	}
	return r.file(name).Load()
}

func (r *reader) parse(name string) (*template.Node, error) {
	data, err := r.load(name)
	if err != nil {
		return nil, err
	}
	return parameters.Parse(r.file(name).Name, data)
}

// parseNamed reads the file at a path that some setting gives, relative to dir.
func (r *reader) parseNamed(dir, relative string, at template.Pos) (*template.Node, error) {
	name, err := inside(dir, relative, at)
	if err != nil {
		return nil, err
	}
	root, err := r.parse(name)
	if errors.Is(err, fs.ErrNotExist) {
		err = template.Errorf(at, "the file %s does not exist", r.file(name).Name)
	}
	return root, err
}

// inside joins a path to a folder, and refuses one that leaves the repository.
func inside(dir, relative string, at template.Pos) (string, error) {
	relative = strings.ReplaceAll(relative, `\`, "/")
	name := path.Join(dir, relative)
	if path.IsAbs(relative) || !fs.ValidPath(name) {
		return "", template.Errorf(at, "the path %s leads out of the repository", relative)
	}
	return name, nil
}
