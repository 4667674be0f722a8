package tools

import (
	"hash/maphash"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// reader is a tool's only way to the files of a revision, so that it can note what a reading depends on.
type reader struct {
	reading *Reading
	files   Files
	folder  string
	// first is the deploy file, and data its content.
	first string
	data  []byte
	// used lists the files that stacks were read from, once for each time.
	used []string
}

func newReader(tool *Tool, files Files, folder, name string, data []byte) *reader {
	reading := &Reading{Tool: tool, ids: map[string]string{name: files.ID(name)}}
	return &reader{reading: reading, files: files, folder: folder, first: name, data: data, used: []string{name}}
}

// text gives the deploy file in UTF-8.
func (r *reader) text() []byte {
	text, _ := template.Transcode(r.data)
	return text
}

func (r *reader) exists(name string) bool {
	id := r.files.ID(name)
	r.reading.ids[name] = id
	return id != ""
}

func (r *reader) under(dir string) []string {
	paths := r.files.Under(dir)
	if r.reading.listings == nil {
		r.reading.listings = map[string]uint64{}
	}
	r.reading.listings[dir] = digestOfPaths(paths)
	return paths
}

var digestSeed = maphash.MakeSeed()

func digestOfPaths(paths []string) uint64 {
	var digest uint64
	for _, name := range paths {
		digest += maphash.String(digestSeed, name)
	}
	return digest
}

// use notes that a file, if it exists, is one that stacks are read from.
func (r *reader) use(name string) {
	if r.exists(name) {
		r.used = append(r.used, name)
	}
}

// usedSince lists the files that were used since r.used had a length.
func (r *reader) usedSince(length int) []string { return slices.Clone(r.used[length:]) }

// Open makes the reader the file system through which includes are read.
func (r *reader) Open(name string) (fs.File, error) {
	r.use(name)
	return r.files.Open(name)
}

func (r *reader) file(name string) template.File {
	return template.File{FS: r, Path: name, Name: r.shown(name)}
}

// shown gives a file's name in messages.
func (r *reader) shown(name string) string {
	if r.folder == "" {
		return name
	}
	return path.Join(r.folder, name)
}

func (r *reader) at(name string) template.Pos { return template.Pos{File: r.shown(name), Line: 1} }

// peek reads a file to find out whether it matters, which does not make it a stack's file. A missing one is empty.
func (r *reader) peek(name string) ([]byte, error) {
	if name == r.first {
		return r.text(), nil
	}
	if !r.exists(name) {
		return nil, nil
	}
	data, err := template.File{FS: r.files, Path: name, Name: r.shown(name)}.Load()
	text, _ := template.Transcode(data)
	return text, err
}

func (r *reader) load(name string) ([]byte, error) {
	if name == r.first {
		return r.data, nil
	}
	return r.file(name).Load()
}

// parse reads a file in the tool's dialect.
func (r *reader) parse(name string) (*template.Node, error) {
	data, err := r.load(name)
	if err != nil {
		return nil, err
	}
	return r.reading.Tool.dialect.Parse(r.shown(name), data)
}

// inside joins a path to a folder, and reports whether the result is in the repository.
func inside(dir, relative string) (string, bool) {
	relative = strings.ReplaceAll(relative, `\`, "/")
	name := path.Join(dir, relative)
	return name, !path.IsAbs(relative) && fs.ValidPath(name)
}
