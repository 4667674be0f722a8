package action

import (
	"errors"
	"fmt"

	"github.com/cfn-gate/cfn-gate/internal/host/github"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// withAdvice adds the way out to a failure to read the repository.
func withAdvice(what string, err error) error {
	const checkout = "actions/checkout with `fetch-depth: 2` (`0` for a push), so that a verdict needs no API"
	switch {
	case errors.Is(err, github.ErrForbidden), errors.Is(err, github.ErrNotFound):
		return fmt.Errorf("%s: %w. Give the job `permissions: contents: read` "+
			"and leave the token input at its default, or use %s", what, err, checkout)
	case errors.Is(err, source.ErrAbsent):
		return fmt.Errorf("%s: %w. Use %s", what, err, checkout)
	}
	return fmt.Errorf("%s: %w. Run the job again later, or use %s", what, err, checkout)
}

// tree lists the files of a commit. Those of the commit that is shown are kept, since they are needed again.
func (s *step) tree(commit string) (*source.Tree, error) {
	switch {
	case !source.IsObjectID(commit):
		return nil, fmt.Errorf("the event names %q, which is not a commit's ID", commit)
	case commit == s.shown && s.shownTree != nil:
		return s.shownTree, nil
	}
	tree, err := s.store.Tree(commit)
	if err != nil {
		return nil, withAdvice(fmt.Sprintf("cannot read the commit %.12s", commit), err)
	}
	if commit == s.shown {
		s.shownTree = tree
	}
	return tree, nil
}

func (s *step) trees(baseCommit, headCommit string) (base, head *source.Tree, err error) {
	base, err = s.tree(baseCommit)
	if err != nil {
		return nil, nil, err
	}
	head, err = s.tree(headCommit)
	return base, head, err
}

// compareWithBranch gives the two trees for a commit that GitHub has not merged with a branch. It merges them itself,
// so that the branch's present rules govern, and the branch's other changes do not count as the commit's.
// If the branch already contains the commit, it gives one tree twice.
func (s *step) compareWithBranch(branch, commit string) (base, head *source.Tree, err error) {
	commitTree, err := s.tree(commit)
	if err != nil {
		return nil, nil, err
	}
	tip, ancestor, err := s.mergeBase(branch, commit)
	if err != nil {
		return nil, nil, withAdvice("cannot find where the change leaves "+branch, err)
	}
	ancestorTree, err := s.tree(ancestor)
	if err != nil {
		return nil, nil, err
	}
	haveDiverged := ancestor != tip && ancestor != commit
	// Only a commit can be built, and a merge that is made here is none.
	if !haveDiverged || s.builds {
		return ancestorTree, commitTree, nil
	}
	tipTree, err := s.tree(tip)
	if err != nil {
		return nil, nil, err
	}
	base, head, conflicts, err := merge(ancestorTree, tipTree, commitTree)
	for _, name := range conflicts {
		s.addGap(rules.TemplateNotMerged(name, branch))
	}
	return base, head, err
}

// mergeBase gives the tip of a branch, and its common ancestor with a commit. It asks the checkout if that is sure
// to be up to date, and then the API. As a last resort it takes what the checkout has, and reports the guess.
func (s *step) mergeBase(branch, commit string) (tip, ancestor string, err error) {
	localCopy := "refs/remotes/origin/" + branch
	if s.hasCurrentBranches() {
		if tip, ancestor, ok := s.localMergeBase(localCopy, commit); ok {
			return tip, ancestor, nil
		}
	}
	tip, ancestor, apiErr := s.remoteMergeBase(branch, commit)
	if apiErr == nil {
		return tip, ancestor, nil
	}
	lastKnownTip := localCopy
	if pr := s.event.PullRequest; pr != nil {
		if !source.IsObjectID(pr.Base.SHA) {
			return "", "", apiErr
		}
		lastKnownTip = pr.Base.SHA
	}
	tip, ancestor, ok := s.localMergeBase(lastKnownTip, commit)
	if !ok {
		return "", "", apiErr
	}
	s.addGap(rules.BranchTipNotRead(branch, tip, apiErr))
	return tip, ancestor, nil
}

// hasCurrentBranches reports whether the checkout's copies of the branches can be trusted.
// A shallow clone's copy may be left from another job, and a clone of a fork has the fork's.
func (s *step) hasCurrentBranches() bool {
	pr := s.event.PullRequest
	isFromFork := pr != nil && pr.Head.Repo != pr.Base.Repo
	return !isFromFork && s.git != nil && s.git.HasHistory()
}

func (s *step) localMergeBase(revision, commit string) (tip, ancestor string, ok bool) {
	if s.git == nil {
		return "", "", false
	}
	tip, ok = s.git.Resolve(revision)
	if !ok {
		return "", "", false
	}
	ancestor, ok = s.git.MergeBase(tip, commit)
	return tip, ancestor, ok
}

func (s *step) remoteMergeBase(branch, commit string) (tip, ancestor string, err error) {
	if s.client == nil {
		return "", "", source.ErrAbsent
	}
	return s.client.MergeBase(s.ctx, branch, commit)
}
