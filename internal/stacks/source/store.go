package source

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Remote is a host that has the repository's objects.
type Remote interface {
	Parents(ctx context.Context, commit string) ([]string, error)
	List(ctx context.Context, commit string) (map[string]Entry, error)
	Blob(ctx context.Context, id string) ([]byte, error)
	// Archive calls found with the ID and content of each file of a commit that wanted asks for. It may leave some out.
	Archive(ctx context.Context, commit string, wanted func(name string) bool, found func(id string, data []byte)) error
}

// Store reads objects from git where they are present, and from the remote where they are not.
type Store struct {
	ctx    context.Context //nolint:containedctx // reads come through fs.FS, which passes none
	git    *Git
	remote Remote

	mu sync.Mutex
	// fetched holds what came from the remote, so that nothing is asked for twice.
	fetched map[string]func() ([]byte, error)
}

// NewStore makes a store. Either source may be nil.
func NewStore(ctx context.Context, git *Git, remote Remote) *Store {
	return &Store{ctx: ctx, git: git, remote: remote, fetched: map[string]func() ([]byte, error){}}
}

var errAbsent = errors.New("it is not in the clone")

// Parents lists a commit's parents.
func (s *Store) Parents(commit string) ([]string, error) {
	if s.git != nil {
		if parents, ok := s.git.parents(commit); ok {
			return parents, nil
		}
	}
	if s.remote == nil {
		return nil, errAbsent
	}
	return s.remote.Parents(s.ctx, commit)
}

// Tree lists a commit, given by its ID.
func (s *Store) Tree(commit string) (*Tree, error) {
	t, err := &Tree{Commit: commit, store: s}, errAbsent
	if !IsObjectID(commit) {
		return nil, fmt.Errorf("%q is not a commit's ID", commit)
	}
	if s.git != nil {
		if t.entries, err = s.git.list(commit); err != nil {
			err = errAbsent
		}
	}
	if err != nil && s.remote != nil {
		t.entries, err = s.remote.List(s.ctx, commit)
	}
	return t, err
}

// local gives a blob if that costs no call to the remote.
func (s *Store) local(id string) (func() ([]byte, error), bool) {
	s.mu.Lock()
	fetch, ok := s.fetched[id]
	s.mu.Unlock()
	if !ok && s.git != nil {
		data, found := s.git.object(id)
		return func() ([]byte, error) { return data, nil }, found
	}
	return fetch, ok
}

func (s *Store) blob(entry Entry) ([]byte, error) {
	if read, ok := s.local(entry.ID); ok {
		return read()
	}
	if s.remote == nil {
		return nil, fmt.Errorf("%w: %w", template.ErrUnavailable, errAbsent)
	}
	s.mu.Lock()
	if s.fetched[entry.ID] == nil {
		s.fetched[entry.ID] = sync.OnceValues(func() ([]byte, error) {
			data, err := s.remote.Blob(s.ctx, entry.ID)
			if err != nil {
				return nil, fmt.Errorf("%w: %w", template.ErrUnavailable, err)
			}
			return data[:min(len(data), limit.FileBytes+1)], nil
		})
	}
	fetch := s.fetched[entry.ID]
	s.mu.Unlock()
	return fetch()
}

// Scan calls visit with the content of each of some files, from several goroutines
// at once. It fetches at most calls of them one by one, and returns those left unread.
func (t *Tree) Scan(paths []string, calls int, visit func(name string, data []byte)) (unread []string, err error) {
	var remote []string
	for _, name := range paths {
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
	t.prefetch(remote)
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
	var size int64
	for _, entry := range t.entries {
		size += entry.Size
	}
	if len(paths) < worthIt || size > largest || t.store.remote == nil {
		return
	}
	wanted := map[string]bool{}
	for _, name := range paths {
		wanted[name] = true
	}
	_ = t.store.remote.Archive(t.store.ctx, t.Commit, func(name string) bool { return wanted[name] }, t.store.keep)
}

func (s *Store) keep(id string, data []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fetched[id] = func() ([]byte, error) { return data, nil }
}
