package source

import (
	"errors"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Scan calls visit with the content of each of some files, from several goroutines at once. The content lasts only
// for the call. It fetches at most maxFetches of them one by one from the remote, and returns those left unread.
func (t *Tree) Scan(paths []string, maxFetches int, visit func(name string, data []byte)) (unread []string, err error) {
	var remote []string
	for _, name := range t.scanMany(paths, visit) {
		entry, ok := t.entries[name]
		switch {
		case !ok || entry.Submodule:
		case !entry.isBlob():
			data, err := t.Read(name)
			if errors.Is(err, template.ErrUnavailable) {
				return nil, template.FileError(name, err)
			}
			if err == nil {
				visit(name, data)
			}
		default:
			remote = t.visitOrDefer(name, visit, remote)
		}
	}
	if maxFetches > 0 {
		t.prefetch(remote)
	}
	var missing []string
	for _, name := range remote {
		missing = t.visitOrDefer(name, visit, missing)
	}
	count := min(len(missing), maxFetches)
	return missing[count:], t.fetchEach(missing[:count], visit)
}

// fetchEach reads files from the remote, one call each.
func (t *Tree) fetchEach(paths []string, visit func(name string, data []byte)) error {
	// GitHub takes 100 requests at once, and asks for restraint.
	const maxAtOnce = 8
	var group errgroup.Group
	group.SetLimit(maxAtOnce)
	for _, name := range paths {
		group.Go(func() error {
			data, err := t.Read(name)
			if err != nil {
				return template.FileError(name, err)
			}
			visit(name, data)
			return nil
		})
	}
	return group.Wait()
}

// scanMany reads in bulk what git has of many files, and returns the rest.
func (t *Tree) scanMany(paths []string, visit func(string, []byte)) (rest []string) {
	const (
		minFiles        = 64
		filesPerProcess = 2000
		maxProcesses    = 4
	)
	if len(paths) < minFiles || t.store == nil || t.store.git == nil {
		return paths
	}
	names := make([]string, 0, len(paths))
	ids := make([]string, 0, len(paths))
	for _, name := range paths {
		entry := t.entries[name]
		if !entry.isBlob() {
			rest = append(rest, name)
			continue
		}
		names = append(names, name)
		ids = append(ids, entry.ID)
	}
	processes := min(len(ids)/filesPerProcess+1, runtime.GOMAXPROCS(0), maxProcesses)
	share := len(ids)/processes + 1
	visited := make([]bool, len(names))
	var group sync.WaitGroup
	for start := 0; start < len(ids); start += share {
		group.Go(func() {
			t.store.git.objects(ids[start:min(start+share, len(ids))], func(i int, data []byte) {
				visit(names[start+i], data)
				visited[start+i] = true
			})
		})
	}
	group.Wait()
	for i, name := range names {
		if !visited[i] {
			rest = append(rest, name)
		}
	}
	return rest
}

// visitOrDefer visits a file if that costs no call to the remote, and otherwise adds it to deferred.
func (t *Tree) visitOrDefer(name string, visit func(string, []byte), deferred []string) []string {
	read, isLocal := t.store.local(t.entries[name].ID)
	if !isLocal {
		return append(deferred, name)
	}
	data, err := read()
	if err != nil {
		return append(deferred, name)
	}
	visit(name, data)
	return deferred
}

// prefetch gets many files in one call. An archive may omit or alter files, so
// each is kept under the ID of what arrived, and the rest are fetched as blobs.
func (t *Tree) prefetch(paths []string) {
	const (
		minFiles     = 50
		maxTreeBytes = 200 << 20
	)
	if len(paths) < minFiles || t.store.remote == nil {
		return
	}
	var size int64
	for _, entry := range t.entries {
		size += entry.Size
	}
	if size > maxTreeBytes {
		return
	}
	wanted := map[string]bool{}
	for _, name := range paths {
		wanted[name] = true
	}
	_ = t.store.remote.Archive(t.store.ctx, t.Commit, func(name string) bool { return wanted[name] }, t.store.keep)
}
