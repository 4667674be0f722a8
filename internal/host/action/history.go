package action

import (
	"errors"
	"fmt"

	"github.com/cfn-gate/cfn-gate/internal/host/github"
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// advised adds the way out to a failure to read the repository.
func advised(what string, err error) error {
	const checkout = "actions/checkout with `fetch-depth: 2` (`0` for a push), so that a verdict needs no API"
	switch {
	case errors.Is(err, github.ErrForbidden), errors.Is(err, github.ErrNotFound):
		return fmt.Errorf("%s: %w. Give the job `permissions: contents: read` and leave the token input at its default, or use %s", what, err, checkout)
	case errors.Is(err, source.ErrAbsent):
		return fmt.Errorf("%s: %w. Use %s", what, err, checkout)
	}
	return fmt.Errorf("%s: %w. Run the job again later, or use %s", what, err, checkout)
}

// tree lists a commit, and keeps the one that is shown.
func (s *step) tree(commit string) (*source.Tree, error) {
	switch {
	case !source.IsObjectID(commit):
		return nil, fmt.Errorf("the event names %q, which is not a commit's ID", commit)
	case commit == s.shown && s.shownTree != nil:
		return s.shownTree, nil
	}
	tree, err := s.store.Tree(commit)
	if err != nil {
		return nil, advised(fmt.Sprintf("cannot read the commit %.12s", commit), err)
	}
	if commit == s.shown {
		s.shownTree = tree
	}
	return tree, nil
}

func (s *step) trees(from, to string) (base, head *source.Tree, err error) {
	if base, err = s.tree(from); err == nil {
		head, err = s.tree(to)
	}
	return base, head, err
}

// branchOff compares a commit with a branch when there is no merge of the two. It merges them, so that the branch's
// present rules govern and its other changes are not the commit's. If the branch holds the commit, it gives one tree twice.
func (s *step) branchOff(branch, commit string) (base, head *source.Tree, err error) {
	if head, err = s.tree(commit); err != nil {
		return nil, nil, err
	}
	tip, ancestor, err := s.mergeBase(branch, commit)
	if err != nil {
		return nil, nil, advised("cannot find where the change leaves "+branch, err)
	}
	if base, err = s.tree(ancestor); err != nil || tip == ancestor || ancestor == commit {
		return base, head, err
	}
	now, err := s.tree(tip)
	if err != nil {
		return nil, nil, err
	}
	base, head, conflicts, err := merge(base, now, head)
	for _, name := range conflicts {
		s.gap(name, judge.Warning, name+" is checked without the latest changes of "+branch,
			"Both sides change it, in ways that the gate cannot merge.", "Bring this branch up to date with "+branch+".")
	}
	return base, head, err
}

// mergeBase gives the tip of a branch, and its common ancestor with a commit.
func (s *step) mergeBase(branch, commit string) (tip, ancestor string, err error) {
	local := func(revision string) bool {
		ok := false
		if s.git != nil {
			if tip, ok = s.git.Resolve(revision); ok {
				ancestor, ok = s.git.MergeBase(tip, commit)
			}
		}
		return ok
	}
	// A shallow clone's copy of the branch may be left from another job, and a clone of a fork has the fork's.
	pr, copied := s.event.PullRequest, "refs/remotes/origin/"+branch
	if (pr == nil || pr.Head.Repo == pr.Base.Repo) && s.git != nil && s.git.HasHistory() && local(copied) {
		return tip, ancestor, nil
	}
	if err = source.ErrAbsent; s.client != nil {
		if tip, ancestor, err = s.client.MergeBase(s.ctx, branch, commit); err == nil {
			return tip, ancestor, nil
		}
	}
	if pr != nil && source.IsObjectID(pr.Base.SHA) && local(pr.Base.SHA) || pr == nil && local(copied) {
		s.gap("", judge.Warning, fmt.Sprintf("The change is compared with %.12s, which may no longer be the tip of %s", tip, branch),
			"The branch cannot be read ("+err.Error()+").", "Run the job again when it can.")
		return tip, ancestor, nil
	}
	return "", "", err
}
