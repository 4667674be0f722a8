package source

import (
	"errors"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Scan calls visit with the content of each of some files, from several goroutines
// at once. The content lasts only for the call. It fetches at most calls of them one by one, and returns those left unread.
func (t *Tree) Scan(paths []string, calls int, visit func(name string, data []byte)) (unread []string, err error) {
	var remote []string
	for _, name := range t.scanMany(paths, visit) {
		entry, ok := t.entries[name]
		switch {
		case !ok || entry.Submodule:
		case entry.onDisk || entry.Link:
			if data, err := t.Read(name); err == nil {
				visit(name, data)
			} else if errors.Is(err, template.ErrUnavailable) {
				return nil, template.FileError(name, err)
			}
		case !t.visitLocal(name, visit):
			remote = append(remote, name)
		}
	}
	if calls > 0 {
		t.prefetch(remote)
	}
	const atOnce = 8 // GitHub takes 100 requests at once, and asks for restraint
	var group errgroup.Group
	group.SetLimit(atOnce)
	for _, name := range remote {
		if t.visitLocal(name, visit) {
			continue
		}
		if calls--; calls < 0 {
			unread = append(unread, name)
			continue
		}
		group.Go(func() error {
			data, err := t.Read(name)
			if err != nil {
				return template.FileError(name, err)
			}
			visit(name, data)
			return nil
		})
	}
	return unread, group.Wait()
}

// scanMany reads in bulk what git has of many files, and returns the rest.
func (t *Tree) scanMany(paths []string, visit func(string, []byte)) (rest []string) {
	const worthIt, perProcess = 64, 2000 // files
	if len(paths) < worthIt || t.store == nil || t.store.git == nil {
		return paths
	}
	names, ids := make([]string, 0, len(paths)), make([]string, 0, len(paths))
	for _, name := range paths {
		if entry := t.entries[name]; entry.ID == "" || entry.onDisk || entry.Link || entry.Submodule {
			rest = append(rest, name)
		} else {
			names, ids = append(names, name), append(ids, entry.ID)
		}
	}
	var group sync.WaitGroup
	share := len(ids)/min(len(ids)/perProcess+1, runtime.GOMAXPROCS(0), 4) + 1
	for start := 0; start < len(ids); start += share {
		group.Go(func() {
			t.store.git.objects(ids[start:min(start+share, len(ids))], func(i int, data []byte) {
				visit(names[start+i], data)
				names[start+i] = ""
			})
		})
	}
	group.Wait()
	return append(rest, slices.DeleteFunc(names, func(name string) bool { return name == "" })...)
}

func (t *Tree) visitLocal(name string, visit func(string, []byte)) bool {
	if read, ok := t.store.local(t.entries[name].ID); ok {
		if data, err := read(); err == nil {
			visit(name, data)
			return true
		}
	}
	return false
}

// prefetch gets many files in one call. An archive may omit or alter files, so
// each is kept under the ID of what arrived, and the rest are fetched as blobs.
func (t *Tree) prefetch(paths []string) {
	const worthIt, largest = 50, 200 << 20 // files wanted; bytes in the whole tree
	if len(paths) < worthIt || t.store.remote == nil {
		return
	}
	var size int64
	for _, entry := range t.entries {
		size += entry.Size
	}
	if size > largest {
		return
	}
	wanted := map[string]bool{}
	for _, name := range paths {
		wanted[name] = true
	}
	_ = t.store.remote.Archive(t.store.ctx, t.Commit, func(name string) bool { return wanted[name] }, t.store.keep)
}
