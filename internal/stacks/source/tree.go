// Package source is the first stage: it gives a revision of a repository, or a
// folder, as an [fs.FS] that knows which of its files differ from another's.
package source

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"
	"time"
)

// Entry is a file of a tree.
type Entry struct {
	// ID is the same for two files just when their content is.
	ID   string
	Link bool
	// Submodule is set for a commit of another repository, which has no content here.
	Submodule bool
	// Size is 0 if it is not known.
	Size int64
	// onDisk is set if the content is not in the object store.
	onDisk bool
	// built is the content, if a build wrote it.
	built *[]byte
}

// isBlob reports whether the entry's content is a blob of the object store, as it stands.
func (e Entry) isBlob() bool {
	isElsewhere := e.onDisk || e.built != nil
	return e.ID != "" && !isElsewhere && !e.Link && !e.Submodule
}

// Tree is the files of one revision. It is safe for concurrent use.
type Tree struct {
	// Commit is "" for a folder or a work tree.
	Commit  string
	entries map[string]Entry
	store   *Store
	disk    fs.FS
	// from, if not nil, is a tree that is the same but at the paths in edited.
	from   *Tree
	edited []string

	linksOnce sync.Once
	links     []string
	indexOnce sync.Once
	paths     []string
	named     map[string][]string
	namedOnce sync.Once
}

// Empty is a tree with no files.
func Empty() *Tree { return &Tree{} }

// Paths lists the files, sorted. The list is shared, and must not be edited.
func (t *Tree) Paths() []string {
	t.indexOnce.Do(func() {
		if t.paths == nil {
			t.paths = slices.Sorted(maps.Keys(t.entries))
		}
	})
	return t.paths
}

// Under lists the files in a folder, at any depth.
func (t *Tree) Under(dir string) []string {
	paths := t.Paths()
	if dir == "." {
		return paths
	}
	from, _ := slices.BinarySearch(paths, dir+"/")
	to, _ := slices.BinarySearch(paths, dir+"0") // the character after the slash
	return paths[from:to:to]
}

// Named lists the files whose last step is name.
func (t *Tree) Named(name string) []string {
	t.namedOnce.Do(func() {
		t.named = map[string][]string{}
		for _, file := range t.Paths() {
			t.named[path.Base(file)] = append(t.named[path.Base(file)], file)
		}
	})
	return t.named[name]
}

// ID identifies the content at a path, after any links. It is "" if there is no file.
func (t *Tree) ID(name string) string { return t.entries[t.Target(name)].ID }

// IsLink reports whether a path is a symbolic link.
func (t *Tree) IsLink(name string) bool { return t.entries[name].Link }

// Links lists the symbolic links, sorted.
func (t *Tree) Links() []string {
	t.linksOnce.Do(func() {
		for name, entry := range t.entries {
			if entry.Link {
				t.links = append(t.links, name)
			}
		}
		slices.Sort(t.links)
	})
	return t.links
}

// Target gives a path with its links followed, or as it is if they lead nowhere.
func (t *Tree) Target(name string) string {
	if target, err := t.follow(name); err == nil {
		return target
	}
	return name
}

// IsSubmodule reports whether a path is a submodule.
func (t *Tree) IsSubmodule(name string) bool { return t.entries[name].Submodule }

// Changed lists the paths at which two trees differ, sorted.
func Changed(base, head *Tree) []string {
	if head.from == base {
		isSame := func(name string) bool { return base.entries[name].ID == head.entries[name].ID }
		return slices.DeleteFunc(slices.Clone(head.edited), isSame)
	}
	var paths []string
	for name, entry := range head.entries {
		if base.entries[name].ID != entry.ID {
			paths = append(paths, name)
		}
	}
	for name := range base.entries {
		if _, ok := head.entries[name]; !ok {
			paths = append(paths, name)
		}
	}
	slices.Sort(paths)
	return paths
}

// With returns a copy of t that has, at some paths, what another tree has.
func (t *Tree) With(other *Tree, paths []string) *Tree {
	out := &Tree{Commit: t.Commit, store: t.store, entries: maps.Clone(t.entries)}
	for _, name := range paths {
		if entry, ok := other.entries[name]; ok {
			out.entries[name] = entry
		} else {
			delete(out.entries, name)
		}
	}
	return out
}

// WithOutput returns a copy of t without some files, and with those that a build wrote to a folder.
// Their names are relative to that folder.
func (t *Tree) WithOutput(folder string, files map[string][]byte, remove []string) *Tree {
	out := &Tree{Commit: t.Commit, store: t.store, disk: t.disk, entries: map[string]Entry{}}
	maps.Copy(out.entries, t.entries)
	for _, name := range remove {
		delete(out.entries, name)
	}
	for name, data := range files {
		id := fmt.Sprintf("%x", sha256.Sum256(data))
		out.entries[path.Join(folder, name)] = Entry{ID: id, built: &data}
	}
	return out
}

// Put gives a path of a commit's tree new content. It is for a tree that is not yet shared.
func (t *Tree) Put(name string, data []byte) {
	id := fmt.Sprintf("%x", sha256.Sum256(data))
	t.store.keep(id, data)
	t.setEntry(name, Entry{ID: id})
}

var errLeaves = errors.New("a symbolic link leads out of the repository")

// follow resolves the links in a path, within the tree.
func (t *Tree) follow(name string) (string, error) {
	const maxLinks = 32
	if len(t.Links()) == 0 {
		return name, nil
	}
	for range maxLinks {
		if entry, ok := t.entries[name]; ok && !entry.Link {
			return name, nil
		}
		link := name
		for link != "." && !t.entries[link].Link {
			link = path.Dir(link)
		}
		if link == "." {
			return name, nil
		}
		target, err := t.content(link)
		if err != nil {
			return "", err
		}
		name = path.Join(path.Dir(link), string(target), strings.TrimPrefix(name, link))
		if path.IsAbs(string(target)) || !fs.ValidPath(name) {
			return "", errLeaves
		}
	}
	return "", errors.New("symbolic links go in a circle")
}

func (t *Tree) content(name string) ([]byte, error) {
	entry, ok := t.entries[name]
	switch {
	case entry.Submodule:
		return nil, errors.New("it is a submodule")
	case entry.built != nil:
		return *entry.built, nil
	case ok && entry.onDisk && entry.Link:
		target, err := fs.ReadLink(t.disk, name)
		return []byte(target), err
	case ok && !entry.onDisk:
		return t.store.blob(entry)
	case t.disk != nil: // a file that git ignores may still be a stack's
		return readCapped(t.disk, name)
	}
	return nil, fs.ErrNotExist
}

// Read gives a file's content, cut just past the limit on a file's size.
func (t *Tree) Read(name string) ([]byte, error) {
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	var data []byte
	target, err := t.follow(name)
	if err == nil {
		data, err = t.content(target)
	}
	if err == nil {
		return data, nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return nil, &fs.PathError{Op: "open", Path: name, Err: err}
}

// Open opens a file. Folders cannot be opened; Paths lists what they hold.
func (t *Tree) Open(name string) (fs.File, error) {
	data, err := t.Read(name)
	if err != nil {
		return nil, err
	}
	return InMemory(name, data), nil
}

// InMemory gives content as an open file.
func InMemory(name string, data []byte) fs.File { return file{bytes.NewReader(data), path.Base(name)} }

// file is an open file, and its own fs.FileInfo.
type file struct {
	*bytes.Reader
	name string
}

func (f file) Stat() (fs.FileInfo, error) { return f, nil }
func (f file) Close() error               { return nil }
func (f file) Name() string               { return f.name }
func (f file) Mode() fs.FileMode          { return 0o444 }
func (f file) ModTime() time.Time         { return time.Time{} }
func (f file) IsDir() bool                { return false }
func (f file) Sys() any                   { return nil }
