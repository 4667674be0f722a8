package main

import (
	"archive/tar"
	"compress/gzip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing/fstest"
	"time"

	"github.com/cfn-gate/cfn-gate/dev/generate/release"
)

// npmPackage is an npm package that has been read into memory.
type npmPackage struct {
	files fs.FS
	release.Origin
}

// openPackage reads a package and dates it. The latest release is as good as today's data.
func openPackage(source string) (npmPackage, error) {
	p, err := fetchPackage(source)
	if err != nil {
		return p, err
	}
	if strings.HasSuffix(source, "@latest") {
		p.Date = time.Now().UTC().Format(time.DateOnly)
		return p, nil
	}
	p.Origin, err = release.Named(p.Title)
	return p, err
}

// fetchPackage reads a .tgz file, or else fetches the package that a name such as "name@1.0" stands for.
func fetchPackage(source string) (npmPackage, error) {
	if strings.HasSuffix(source, ".tgz") {
		return readPackage(source)
	}
	dir, err := os.MkdirTemp("", "cfn-gate-generate")
	if err != nil {
		return npmPackage{}, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	args := []string{"pack", "--silent", "--ignore-scripts", "--pack-destination", dir, source}
	pack := exec.CommandContext(context.Background(), "npm", args...)
	pack.Stderr = os.Stderr
	name, err := pack.Output()
	if err != nil {
		return npmPackage{}, fmt.Errorf("npm pack %s: %w", source, err)
	}
	return readPackage(filepath.Join(dir, strings.TrimSpace(string(name))))
}

func readPackage(archive string) (npmPackage, error) {
	files, err := untar(archive)
	if err != nil {
		return npmPackage{}, fmt.Errorf("%s: %w", archive, err)
	}
	var manifest struct{ Name, Version string }
	if err := readJSON(files, "package/package.json", &manifest); err != nil {
		return npmPackage{}, err
	}
	return npmPackage{files: files, Origin: release.Origin{Title: manifest.Name + " " + manifest.Version}}, nil
}

func untar(name string) (fs.FS, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	unzipped, err := gzip.NewReader(f)
	if err != nil {
		return nil, err
	}
	files := fstest.MapFS{}
	archive := tar.NewReader(unzipped)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return files, nil
		}
		if err != nil {
			return nil, err
		}
		data, err := io.ReadAll(archive)
		if err != nil {
			return nil, err
		}
		if header.Typeflag == tar.TypeReg {
			files[header.Name] = &fstest.MapFile{Data: data}
		}
	}
}

// readJSON decodes a file of a package, and first unzips it if its name ends in ".gz".
func readJSON[T any](fsys fs.FS, name string, into *T) error {
	f, err := fsys.Open(name)
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	var r io.Reader = f
	if strings.HasSuffix(name, ".gz") {
		r, err = gzip.NewReader(f)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	if err := json.NewDecoder(r).Decode(into); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}
