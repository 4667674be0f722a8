package stacks

import (
	"cmp"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// Side is the base or the head of a change.
type Side struct {
	// Repository holds the configuration and the files that it names.
	Repository *source.Tree
	// Generated, if not nil, holds the templates in its place. Folder is what messages call it.
	Generated *source.Tree
	Folder    string
	// Config is the side's configuration. It may be empty, but not nil.
	Config *config.Config
}

// Input is a file that an update reads. The zero Input is none.
type Input struct {
	FS   fs.FS
	Path string
	// Name is what the report calls the file. The default is Path.
	Name string
	// Part is what follows # in the file's name, such as an environment of a SAM configuration.
	Part string
	// Parsed, if not nil, stands in for the file's content.
	Parsed *template.Node
}

// Exists reports whether the input is a file, and not the zero Input.
func (i Input) Exists() bool {
	return i.FS != nil
}

// Templates gives the tree in which templates and deploy files are looked for.
func (s Side) Templates() *source.Tree {
	return cmp.Or(s.Generated, s.Repository)
}

// UseFolder takes the side's templates from a folder, given relative to root or absolute. It does nothing for "".
func (s *Side) UseFolder(root, folder string) error {
	if folder == "" {
		return nil
	}
	if !filepath.IsAbs(folder) {
		folder = filepath.Join(root, folder)
	}
	s.Folder = filepath.ToSlash(folder)
	relative, err := filepath.Rel(root, folder)
	if err == nil && (filepath.IsLocal(relative) || !filepath.IsAbs(root)) {
		s.Folder = filepath.ToSlash(relative)
	}
	info, err := os.Stat(folder)
	if err != nil || !info.IsDir() {
		return template.Errorf(template.Pos{File: s.Folder}, "no such folder")
	}
	s.Generated, err = source.Folder(folder, IsSetting)
	return err
}

// shownName gives the path of a template as messages show it.
func (s Side) shownName(name string) string {
	return path.Join(s.Folder, name)
}

// namedFile gives the file that a setting names, as PATH or PATH#PART, whether or not it exists.
func (s Side) namedFile(name string) Input {
	if name == "" {
		return Input{}
	}
	file := Input{FS: s.Repository, Path: name}
	mark := strings.LastIndexByte(name, '#')
	if mark > 0 && s.Repository.ID(name) == "" {
		file.Path = name[:mark]
		file.Part = name[mark+1:]
	}
	return file
}

// namedID identifies the content of the file that a setting names. It is "" if there is none.
func (s Side) namedID(name string) string {
	return s.Repository.ID(s.namedFile(name).Path)
}

func (s Side) hasNamed(name string) bool {
	return s.namedID(name) != ""
}

// existingFile is like namedFile, but gives none for a file that is not there.
func (s Side) existingFile(name string) Input {
	if !s.hasNamed(name) {
		return Input{}
	}
	return s.namedFile(name)
}

// PolicyNames lists where a template's policy is looked for, in order.
func PolicyNames(template string) []string {
	name := strings.TrimSuffix(template, path.Ext(template))
	return []string{
		strings.TrimSuffix(name, ".template") + ".policy.json",
		name + ".policy.json",
		template + ".policy.json",
		path.Join(path.Dir(template), folderPolicy),
	}
}

// folderPolicy is the name of a policy for all the templates of a folder.
const folderPolicy = "stack-policy.json"

// IsSetting reports whether a file could be a template, a configuration, a policy or a deploy tool's file.
func IsSetting(name string) bool {
	return template.MayBeTemplate(name) || path.Ext(name) == ".toml"
}
