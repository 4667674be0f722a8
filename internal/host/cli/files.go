package cli

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// namedFile is a file that the user named, among the files that it may refer to.
// It is read wherever it is, once, since it may be a link, a pipe or /dev/null.
type namedFile struct {
	fs.FS
	path string
	read func() ([]byte, error)
}

func (n *namedFile) Open(name string) (fs.File, error) {
	if name != n.path {
		return n.FS.Open(name)
	}
	data, err := n.read()
	if err != nil {
		return nil, err
	}
	return source.InMemory(name, data), nil
}

// file gives the file at a path of the command line, or none for "". A trailing #PART picks a part of it.
func file(path string) audit.File {
	if path == "" {
		return audit.File{}
	}
	path, part := cutPart(path)
	// Abs fails only with no working directory, and then so does reading.
	absolute, _ := filepath.Abs(path)
	root := boundary(filepath.Dir(absolute))
	inside, _ := filepath.Rel(root, absolute)
	named := &namedFile{
		FS:   source.Confined(root),
		path: filepath.ToSlash(inside),
		read: sync.OnceValues(func() ([]byte, error) { return readFile(path) }),
	}
	return audit.File{FS: named, Path: named.path, Name: filepath.ToSlash(path), Part: part}
}

// cutPart splits "roles.yaml#Deployer" at the sign, unless a file has that very name.
func cutPart(text string) (path, part string) {
	sign := strings.LastIndexByte(text, '#')
	if sign <= 0 || exists(text) {
		return text, ""
	}
	return text[:sign], text[sign+1:]
}

func readFile(path string) ([]byte, error) {
	if path == "/dev/null" { // on Windows too, as git writes it
		return nil, nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return template.ReadCapped(f)
}

// boundary gives the folder that a template in dir may not refer out of. That is its repository.
// Outside a repository, it is the working directory if that contains dir, or else dir itself.
func boundary(dir string) string {
	if root, ok := repositoryAbove(dir); ok {
		return root
	}
	cwd, err := os.Getwd()
	if err != nil {
		return dir
	}
	inside, err := filepath.Rel(cwd, dir)
	if err != nil || !filepath.IsLocal(inside) {
		return dir
	}
	return cwd
}

func repositoryAbove(dir string) (root string, ok bool) {
	for !exists(filepath.Join(dir, ".git")) {
		parent := filepath.Dir(dir)
		if parent == dir {
			return "", false
		}
		dir = parent
	}
	return dir, true
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// schemas gives the folder or the zip file that --schemas names.
func schemas(path string) audit.File {
	if isFolder(path) {
		return audit.File{FS: os.DirFS(path), Path: ".", Name: filepath.ToSlash(path)}
	}
	return audit.File{FS: os.DirFS(filepath.Dir(path)), Path: filepath.Base(path), Name: filepath.ToSlash(path)}
}
