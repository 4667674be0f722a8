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

// named is a file that the user named, among the files that it may refer to.
// It is read wherever it is, once, since it may be a link, a pipe or /dev/null.
type named struct {
	fs.FS
	path string
	read func() ([]byte, error)
}

func (n *named) Open(name string) (fs.File, error) {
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
	part := ""
	if i := strings.LastIndexByte(path, '#'); i > 0 && !exists(path) {
		path, part = path[:i], path[i+1:]
	}
	absolute, _ := filepath.Abs(path) // fails only with no working directory, and then so does reading
	root := boundary(filepath.Dir(absolute))
	inside, _ := filepath.Rel(root, absolute)
	n := &named{FS: source.Confined(root), path: filepath.ToSlash(inside), read: sync.OnceValues(func() ([]byte, error) { return readFile(path) })}
	return audit.File{FS: n, Path: n.path, Name: filepath.ToSlash(path), Part: part}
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

// boundary gives the folder that a template in dir may not refer out of: its
// repository or, outside one, the working directory if that holds it, or else dir.
func boundary(dir string) string {
	for at := dir; ; at = filepath.Dir(at) {
		if exists(filepath.Join(at, ".git")) {
			return at
		} else if at == filepath.Dir(at) {
			break
		}
	}
	if cwd, err := os.Getwd(); err == nil {
		if inside, err := filepath.Rel(cwd, dir); err == nil && filepath.IsLocal(inside) {
			return cwd
		}
	}
	return dir
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func schemas(path string) audit.File {
	if isFolder(path) {
		return audit.File{FS: os.DirFS(path), Path: ".", Name: filepath.ToSlash(path)}
	}
	return audit.File{FS: os.DirFS(filepath.Dir(path)), Path: filepath.Base(path), Name: filepath.ToSlash(path)}
}
