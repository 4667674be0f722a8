package source

import (
	"errors"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"
)

// ExpectWorkTree starts the slowest part of [Store.WorkTree], which needs no commit.
func (g *Git) ExpectWorkTree() {
	go func() { _, _ = g.untracked() }() // WorkTree gets the result
}

// WorkTree gives a commit, which may be "" for none, and the files on disk that git does not ignore.
// Those that are as in the commit are read from git, which is quicker.
func (s *Store) WorkTree(commit string) (base, work *Tree, err error) {
	var group errgroup.Group
	var untracked, edited string
	group.Go(func() (err error) {
		untracked, err = s.git.untracked()
		return err
	})
	group.Go(func() (err error) {
		edited, err = s.git.editedSince(commit)
		return err
	})
	base = &Tree{entries: map[string]Entry{}}
	if commit != "" {
		base, err = s.Tree(commit)
	}
	if err != nil {
		return nil, nil, errors.Join(err, group.Wait())
	}
	work = &Tree{entries: maps.Clone(base.entries), store: s, disk: confined(s.git.Root), paths: base.paths, from: base}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}
	names := strings.FieldsFuncSeq(untracked+edited, func(r rune) bool { return r == 0 })
	work.edited = slices.Compact(slices.Sorted(names))
	offDisk := sync.OnceValues(s.git.offDisk)
	for _, name := range work.edited {
		entry, err := work.entryOnDisk(name, offDisk)
		if err != nil {
			return nil, nil, err
		}
		work.setEntry(name, entry)
	}
	return base, work, nil
}

// editedSince lists the tracked files that differ from a commit, or all of them if commit is "".
func (g *Git) editedSince(commit string) (string, error) {
	if commit == "" {
		return g.run("ls-files", "-z")
	}
	return g.run("diff", "--name-only", "-z", "--no-renames", "--no-ext-diff", "--ignore-submodules=dirty", commit, "--")
}

// entryOnDisk gives the entry of an edited path of the work tree. It is the zero Entry if the file is gone.
func (t *Tree) entryOnDisk(name string, offDisk func() (map[string]Entry, error)) (Entry, error) {
	id := "on disk: " + name
	info, err := fs.Lstat(t.disk, name)
	if err == nil && !info.IsDir() {
		return Entry{ID: id, Link: info.Mode()&fs.ModeSymlink != 0, onDisk: true}, nil
	}
	entries, err := offDisk()
	if entries[name].Submodule {
		return Entry{ID: id, Submodule: true}, err
	}
	return entries[name], err
}

// setEntry changes a tree that is not yet shared. The zero Entry removes the file.
func (t *Tree) setEntry(name string, entry Entry) {
	_, existed := t.entries[name]
	exists := entry.ID != ""
	if exists {
		t.entries[name] = entry
	} else {
		delete(t.entries, name)
	}
	if existed != exists {
		// The list of paths is made again when it is next needed.
		t.paths = nil
	}
}

// offDisk lists what is part of the revision without being a file on disk: submodules, and what a sparse checkout
// leaves out.
func (g *Git) offDisk() (map[string]Entry, error) {
	listing, err := g.run("ls-files", "-z", "-t", "--stage")
	entries := map[string]Entry{}
	for record := range strings.SplitSeq(listing, "\x00") {
		// A record is "TAG MODE ID STAGE", a tab, and the path.
		about, name, _ := strings.Cut(record, "\t")
		fields := strings.Fields(about)
		if len(fields) != 4 {
			continue
		}
		entry := NewEntry(fields[1], fields[2])
		isLeftOut := fields[0] == "S"
		if isLeftOut || entry.Submodule {
			entries[name] = entry
		}
	}
	return entries, err
}
