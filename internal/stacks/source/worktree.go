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
		if commit == "" {
			edited, err = s.git.run("ls-files", "-z")
		} else {
			edited, err = s.git.run("diff", "--name-only", "-z", "--no-renames", "--no-ext-diff", "--ignore-submodules=dirty", commit, "--")
		}
		return err
	})
	if base = (&Tree{entries: map[string]Entry{}}); commit != "" {
		base, err = s.Tree(commit)
	}
	if err != nil {
		return nil, nil, errors.Join(err, group.Wait())
	}
	work = &Tree{entries: maps.Clone(base.entries), store: s, disk: confined(s.git.Root), paths: base.paths, from: base}
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}
	work.edited = slices.Compact(slices.Sorted(strings.FieldsFuncSeq(untracked+edited, func(r rune) bool { return r == 0 })))
	offDisk := sync.OnceValues(s.git.offDisk)
	for _, name := range work.edited {
		if info, err := fs.Lstat(work.disk, name); err == nil && !info.IsDir() {
			work.entries[name] = Entry{ID: "on disk: " + name, Link: info.Mode()&fs.ModeSymlink != 0, onDisk: true}
		} else if kept, err := offDisk(); err != nil {
			return nil, nil, err
		} else if entry := kept[name]; entry.Submodule {
			work.entries[name] = Entry{ID: "on disk: " + name, Submodule: true}
		} else if work.entries[name] = entry; entry.ID == "" {
			delete(work.entries, name)
		}
		if (work.entries[name].ID == "") != (base.entries[name].ID == "") {
			work.paths = nil
		}
	}
	return base, work, nil
}

// offDisk lists what is part of the revision without being a file on disk: submodules, and what a sparse checkout leaves out.
func (g *Git) offDisk() (map[string]Entry, error) {
	listing, err := g.run("ls-files", "-z", "-t", "--stage")
	entries := map[string]Entry{}
	for record := range strings.SplitSeq(listing, "\x00") {
		about, name, _ := strings.Cut(record, "\t")
		if fields := strings.Fields(about); len(fields) == 4 {
			if entry := NewEntry(fields[1], fields[2]); fields[0] == "S" || entry.Submodule {
				entries[name] = entry
			}
		}
	}
	return entries, err
}
