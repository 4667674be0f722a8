package template

import (
	"bytes"
	"io"
	"io/fs"

	"github.com/cfn-gate/cfn-gate/internal/limit"
)

// Load reads a file, stopping just past the limit that Decode enforces. label
// is how messages call the file.
func Load(fsys fs.FS, path, label string) ([]byte, error) {
	f, err := fsys.Open(path)
	if err != nil {
		return nil, FileError(label, err)
	}
	defer func() { _ = f.Close() }()
	var data bytes.Buffer
	if info, err := f.Stat(); err == nil && info.IsDir() {
		return nil, Errorf(Pos{File: label}, "this is a folder, not a file")
	} else if err == nil {
		data.Grow(int(min(info.Size(), limit.FileBytes)) + bytes.MinRead)
	}
	if _, err := data.ReadFrom(io.LimitReader(f, limit.FileBytes+1)); err != nil {
		return nil, FileError(label, err)
	}
	return data.Bytes(), nil
}
