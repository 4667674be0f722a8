package template

import (
	"bytes"
	"io"
	"io/fs"
	"path"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// File is a place to read from.
type File struct {
	FS   fs.FS
	Path string
	// Name is how messages call it.
	Name string
}

// Beside gives the file at a path relative to this one. It fails if the path leads out of FS.
func (file File) Beside(relative string) (File, bool) {
	relative = strings.ReplaceAll(relative, `\`, "/")
	other := File{FS: file.FS, Path: path.Join(path.Dir(file.Path), relative), Name: path.Join(path.Dir(file.Name), relative)}
	return other, !path.IsAbs(relative) && fs.ValidPath(other.Path)
}

// Load reads the file, with ReadCapped.
func (file File) Load() ([]byte, error) {
	f, err := file.FS.Open(file.Path)
	if err != nil {
		return nil, FileError(file.Name, err)
	}
	defer func() { _ = f.Close() }()
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return nil, Errorf(Pos{File: file.Name}, "this is a folder, not a file")
	}
	data, err := ReadCapped(f)
	if err != nil {
		return nil, FileError(file.Name, err)
	}
	return data, nil
}

// ReadCapped reads an open file, stopping just past the limit that Decode enforces.
func ReadCapped(f fs.File) ([]byte, error) {
	var data bytes.Buffer
	if info, err := f.Stat(); err == nil {
		data.Grow(int(min(info.Size(), limit.FileBytes)) + bytes.MinRead)
	}
	_, err := data.ReadFrom(io.LimitReader(f, limit.FileBytes+1))
	return data.Bytes(), err
}
