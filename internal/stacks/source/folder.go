package source

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// confined is a folder that neither a link nor ".." can leave.
type confined string

func (dir confined) Open(name string) (fs.File, error) {
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	// Opening a pipe or a device could block for ever.
	if info, err := os.Stat(filepath.Join(string(dir), name)); err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return nil, &fs.PathError{Op: "open", Path: name, Err: errors.New("not a regular file")}
	}
	f, err := os.OpenInRoot(string(dir), name)
	if err != nil {
		if strings.Contains(err.Error(), "escapes") {
			err = &fs.PathError{Op: "open", Path: name, Err: errLeaves}
		}
		return nil, err
	}
	return f, nil
}

func (dir confined) ReadLink(name string) (string, error) {
	target, err := os.Readlink(filepath.Join(string(dir), name))
	return filepath.ToSlash(target), err
}

func (dir confined) Lstat(name string) (fs.FileInfo, error) {
	return os.Lstat(filepath.Join(string(dir), name))
}

// Confined gives a folder as a file system that nothing can lead out of.
func Confined(dir string) fs.FS { return confined(dir) }

func readCapped(fsys fs.FS, name string) ([]byte, error) {
	f, err := fsys.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return template.ReadCapped(f)
}

// Folder lists a folder, such as cdk.out. Only files for which keep holds are compared, but any can be read.
func Folder(dir string, keep func(name string) bool) (*Tree, error) {
	t := &Tree{entries: map[string]Entry{}, disk: confined(dir)}
	err := fs.WalkDir(t.disk, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return template.FileError(filepath.ToSlash(filepath.Join(dir, name)), err)
		case entry.IsDir():
			// The CDK copies each function's code into an asset folder.
			if name != "." && (entry.Name() == ".git" || entry.Name() == "node_modules" || strings.HasPrefix(entry.Name(), "asset.")) {
				return fs.SkipDir
			}
		case keep(name) && (entry.Type().IsRegular() || entry.Type()&fs.ModeSymlink != 0):
			t.entries[name] = Entry{Link: !entry.Type().IsRegular(), onDisk: true}
			data, err := t.content(name)
			if err != nil {
				return template.FileError(filepath.ToSlash(filepath.Join(dir, name)), err)
			}
			sum := sha256.Sum256(data)
			if len(data) > limit.FileBytes { // the rest was not read, so it may differ
				sum = sha256.Sum256([]byte(dir))
			}
			t.entries[name] = Entry{ID: hex.EncodeToString(sum[:]), Link: t.entries[name].Link, onDisk: true}
		}
		return nil
	})
	return t, err
}
