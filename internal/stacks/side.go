package stacks

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// Side is one revision.
type Side struct {
	// Repository holds the configuration and the files that it names.
	Repository *source.Tree
	// Generated, if not nil, holds the templates in its place, and Folder is how messages call it.
	Generated *source.Tree
	Folder    string
}

func (s Side) templates() *source.Tree { return cmp.Or(s.Generated, s.Repository) }

// UseFolder takes the side's templates from a folder, given relative to root or absolute. It does nothing for "".
func (s *Side) UseFolder(root, folder string) (err error) {
	if folder == "" {
		return nil
	}
	if !filepath.IsAbs(folder) {
		folder = filepath.Join(root, folder)
	}
	s.Folder = filepath.ToSlash(folder)
	if inside, err := filepath.Rel(root, folder); err == nil && (filepath.IsLocal(inside) || !filepath.IsAbs(root)) {
		s.Folder = filepath.ToSlash(inside)
	}
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return template.Errorf(template.Pos{File: s.Folder}, "no such folder")
	}
	s.Generated, err = source.Folder(folder, IsSetting)
	return err
}

// file gives a file of the repository, whether or not it exists.
func (s Side) file(name string) audit.File {
	if name == "" {
		return audit.File{}
	}
	f := audit.File{FS: s.Repository, Path: name}
	if i := strings.LastIndexByte(name, '#'); i > 0 && s.Repository.ID(name) == "" {
		f.Path, f.Part = name[:i], name[i+1:]
	}
	return f
}

func (s Side) id(name string) string { return s.Repository.ID(s.file(name).Path) }

// existing is like file, but gives none for a file that is not there.
func (s Side) existing(name string) audit.File {
	if s.id(name) == "" {
		return audit.File{}
	}
	return s.file(name)
}

// PolicyNames lists where a template's policy is looked for, in order.
func PolicyNames(template string) []string {
	name := strings.TrimSuffix(template, path.Ext(template))
	return []string{strings.TrimSuffix(name, ".template") + ".policy.json", name + ".policy.json", template + ".policy.json", path.Join(path.Dir(template), "stack-policy.json")}
}

func (r *revision) policyBeside(template string) audit.File {
	for _, name := range PolicyNames(template) {
		if f := r.template(name); template != "" && given(f) {
			return f
		}
	}
	return audit.File{}
}

// loadConfig reads one side's configuration, and gives its path, or "" if there is none.
func loadConfig(tree *source.Tree, names []string) (*config.Config, string, error) {
	for _, name := range names {
		if tree.ID(name) == "" {
			continue
		}
		data, err := template.File{FS: tree, Path: name, Name: name}.Load()
		if err != nil {
			return nil, name, err
		}
		c, err := config.Read(name, data)
		return c, name, err
	}
	return &config.Config{}, "", nil
}

// IsSetting reports whether a file could be a template, a configuration, a policy or a deploy tool's file.
func IsSetting(name string) bool { return template.MayBeTemplate(name) || path.Ext(name) == ".toml" }
