package action

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/host/github"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// isZero reports whether a payload's commit stands for none, as before a branch is created or after it is deleted.
func isZero(commit string) bool {
	return strings.Trim(commit, "0") == ""
}

func (s *step) isTagPush() bool {
	return strings.HasPrefix(s.event.Ref, "refs/tags/")
}

func (s *step) pushedCommit() string {
	if s.isTagPush() {
		// For a tag, the payload has the tag's own object, and the runner has its commit.
		return cmp.Or(s.Getenv("GITHUB_SHA"), s.event.After)
	}
	return s.event.After
}

// pushRevisions gives the two trees of a push. The pushed commit is s.shown.
func (s *step) pushRevisions() (base, head *source.Tree, err error) {
	if s.event.Before == "" || s.event.After == "" {
		return nil, nil, errors.New("the event is a push, but does not name the commits before and after it")
	}
	deletesBranch := isZero(s.event.After)
	createsBranch := isZero(s.event.Before)
	defaultBranch := s.event.Repository.DefaultBranch
	isOnDefaultBranch := s.event.Ref == "refs/heads/"+defaultBranch
	switch {
	case deletesBranch:
		return source.Empty(), source.Empty(), nil
	case createsBranch && isOnDefaultBranch:
		return s.firstPushRevisions()
	case createsBranch:
		return s.compareWithBranch(defaultBranch, s.shown)
	}
	// After a force push the old tip is still what was deployed, for as long as it can be fetched.
	base, head, err = s.trees(s.event.Before, s.shown)
	isGone := errors.Is(err, github.ErrNotFound) || errors.Is(err, source.ErrAbsent)
	if isGone && !isOnDefaultBranch {
		return s.revisionsWithoutOldTip(defaultBranch)
	}
	return base, head, err
}

// firstPushRevisions takes every stack as new, if the push that creates the default branch is of a first commit.
func (s *step) firstPushRevisions() (base, head *source.Tree, err error) {
	parents, err := s.store.Parents(s.shown)
	if err != nil {
		return nil, nil, withAdvice("cannot read the pushed commit", err)
	}
	if len(parents) > 0 {
		return nil, nil, errors.New("this push creates the default branch with a history, " +
			"so there is no telling what is deployed; later pushes are checked")
	}
	head, err = s.tree(s.shown)
	return source.Empty(), head, err
}

// revisionsWithoutOldTip compares a push with the default branch, when the commit that it replaced is gone.
func (s *step) revisionsWithoutOldTip(defaultBranch string) (base, head *source.Tree, err error) {
	base, head, err = s.compareWithBranch(defaultBranch, s.shown)
	if err != nil {
		return nil, nil, err
	}
	isAlreadyMerged := base == head
	if isAlreadyMerged && !s.isTagPush() {
		return nil, nil, fmt.Errorf("the previous commit, %.12s, is gone, and %s holds the new one, "+
			"so there is nothing to compare it with; later pushes are checked", s.event.Before, defaultBranch)
	}
	s.addGap(rules.PreviousCommitGone(defaultBranch))
	return base, head, nil
}
