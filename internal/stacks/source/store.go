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

// ErrAbsent is an object that the clone lacks, when there is no remote to ask.
var ErrAbsent = errors.New("it is not in the clone")

// Parents lists a commit's parents.
func (s *Store) Parents(commit string) ([]string, error) {
	if s.git != nil {
		if parents, ok := s.git.parents(commit); ok {
			return parents, nil
		}
	}
	if s.remote == nil {
		return nil, ErrAbsent
	}
	return s.remote.Parents(s.ctx, commit)
}

// Tree lists a commit, given by its ID.
func (s *Store) Tree(commit string) (*Tree, error) {
	if !IsObjectID(commit) {
		return nil, fmt.Errorf("%q is not a commit's ID", commit)
	}
	if s.git != nil {
		entries, paths, err := s.git.list(commit)
		if err == nil {
			return &Tree{Commit: commit, store: s, entries: entries, paths: paths}, nil
		}
	}
	if s.remote == nil {
		return nil, ErrAbsent
	}
	entries, err := s.remote.List(s.ctx, commit)
	return &Tree{Commit: commit, store: s, entries: entries}, err
}

// Trees lists two commits at once.
func (s *Store) Trees(first, second string) (a, b *Tree, err error) {
	var group errgroup.Group
	group.Go(func() (err error) {
		a, err = s.Tree(first)
		return err
	})
	group.Go(func() (err error) {
		b, err = s.Tree(second)
		return err
	})
	err = group.Wait()
	return a, b, err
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
		return nil, fmt.Errorf("%w: %w", template.ErrUnavailable, ErrAbsent)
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

func (s *Store) keep(id string, data []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fetched[id] = func() ([]byte, error) { return data, nil }
}
