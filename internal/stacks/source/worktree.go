package source

import (
	"io/fs"
	"maps"
	"strings"
)

// WorkTree gives the files on disk that git does not ignore. base is the tree that it will be compared with.
func (s *Store) WorkTree(base *Tree) (*Tree, error) {
	listing, err := s.git.run("ls-files", "-z", "-t", "--stage", "--others", "--exclude-standard")
	if err != nil {
		return nil, err
	}
	// A sparse checkout leaves files off the disk that are still part of the revision.
	var differing []string
	offDisk := map[string]Entry{}
	for record := range strings.SplitSeq(listing, "\x00") {
		name, untracked := strings.CutPrefix(record, "? ")
		if !untracked {
			var about string
			about, name, _ = strings.Cut(record, "\t")
			if fields := strings.Fields(about); len(fields) == 4 {
				if entry := NewEntry(fields[1], fields[2]); fields[0] == "S" || entry.Submodule {
					offDisk[name] = entry
				}
			}
		}
		if untracked || base.Commit == "" {
			differing = append(differing, name)
		}
	}
	if base.Commit != "" {
		changed, err := s.git.run("diff", "--name-only", "-z", "--no-renames", "--no-ext-diff", "--ignore-submodules=dirty", base.Commit, "--")
		if err != nil {
			return nil, err
		}
		differing = append(differing, strings.Split(changed, "\x00")...)
	}
	t := &Tree{entries: map[string]Entry{}, store: s, disk: confined(s.git.Root)}
	maps.Copy(t.entries, base.entries)
	for _, name := range differing {
		info, err := fs.Lstat(t.disk, name)
		switch entry, kept := offDisk[name]; {
		case entry.Submodule:
			t.entries[name] = Entry{ID: "on disk: " + name, Submodule: true}
		case err == nil && !info.IsDir():
			t.entries[name] = Entry{ID: "on disk: " + name, Link: info.Mode()&fs.ModeSymlink != 0, onDisk: true}
		case kept:
			t.entries[name] = entry
		default:
			delete(t.entries, name)
		}
	}
	return t, nil
}
