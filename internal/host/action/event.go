package action

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// event is the part of a webhook's payload that says which commits to compare.
type event struct {
	PullRequest *struct {
		Number     int
		Base, Head struct{ Ref, SHA string }
	} `json:"pull_request"`
	MergeGroup *struct {
		Base string `json:"base_sha"`
		Head string `json:"head_sha"`
	} `json:"merge_group"`
	Before, After, Ref string
	Repository         struct {
		DefaultBranch string `json:"default_branch"`
	}
}

func (s *step) readEvent() error {
	name := s.Getenv("GITHUB_EVENT_PATH")
	if name == "" {
		return errors.New("GITHUB_EVENT_PATH is not set: this command is for a GitHub Actions runner; elsewhere, use cfn-gate check")
	}
	data, err := os.ReadFile(name)
	if err == nil {
		err = json.Unmarshal(data, &s.event)
	}
	if err != nil {
		return fmt.Errorf("reading the event: %w", err)
	}
	return nil
}

var errNoBase = errors.New("it has no base to compare with; run on pull_request, merge_group or push, or give base-dir and head-dir")

// revisions gives the two trees of the event, and sets the commit that its annotations are shown on.
func (s *step) revisions() (base, head *source.Tree, err error) {
	name := s.Getenv("GITHUB_EVENT_NAME")
	switch pr := s.event.PullRequest; {
	case pr != nil:
		s.shown = pr.Head.SHA
		// The payload's base.sha can be older than the merge, and the merge older than the head.
		if merge := s.Getenv("GITHUB_SHA"); name != "pull_request_target" && source.IsObjectID(merge) && merge != pr.Head.SHA {
			if parents, err := s.store.Parents(merge); err == nil && len(parents) == 2 && parents[1] == pr.Head.SHA {
				return s.trees(parents[0], merge)
			}
		}
		return s.branchOff(pr.Base.Ref, pr.Base.SHA, pr.Head.SHA)
	case s.event.MergeGroup != nil:
		s.shown = s.event.MergeGroup.Head
		return s.trees(s.event.MergeGroup.Base, s.event.MergeGroup.Head)
	case name == "push":
		return s.pushed()
	}
	return nil, nil, fmt.Errorf("the event is %s: %w", name, errNoBase)
}

func isZero(commit string) bool { return strings.Trim(commit, "0") == "" }

func (s *step) pushed() (base, head *source.Tree, err error) {
	e := s.event
	// For a tag, the payload has the tag's own object, and the runner has its commit.
	if s.shown = e.After; strings.HasPrefix(e.Ref, "refs/tags/") {
		s.shown = cmp.Or(s.Getenv("GITHUB_SHA"), e.After)
	}
	onDefault := e.Ref == "refs/heads/"+e.Repository.DefaultBranch
	switch {
	case isZero(e.After):
		return source.Empty(), source.Empty(), nil
	case !isZero(e.Before):
		// After a force push the old tip is still what was deployed, for as long as it can be fetched.
		if base, head, err = s.trees(e.Before, s.shown); err == nil || onDefault {
			return base, head, err
		}
		s.view.Notes = append(s.view.Notes, "The branch's previous commit is gone, so it is compared with where it leaves "+e.Repository.DefaultBranch+".")
	case onDefault:
		if parents, err := s.store.Parents(s.shown); err != nil || len(parents) > 0 {
			return nil, nil, errors.New("this push creates the default branch with a history, so there is no telling what is deployed; later pushes are checked")
		}
		head, err = s.store.Tree(s.shown)
		return source.Empty(), head, err
	}
	return s.branchOff(e.Repository.DefaultBranch, "", s.shown)
}

const fixCheckout = "Give the job `permissions: contents: read` and leave the token input at its default, or use actions/checkout with `fetch-depth: 0`"

func (s *step) trees(from, to string) (base, head *source.Tree, err error) {
	var trees [2]*source.Tree
	for i, commit := range []string{from, to} {
		if trees[i], err = s.store.Tree(commit); err != nil {
			return nil, nil, fmt.Errorf("cannot read the %s commit %.12s: %w. %s", [...]string{"base", "head"}[i], commit, err, fixCheckout)
		}
	}
	return trees[0], trees[1], nil
}

// branchOff compares a commit with a branch when there is no merge of the two. It merges
// them file by file, so that the branch's present rules govern and its other changes are not the commit's.
func (s *step) branchOff(branch, lastSeen, commit string) (base, head *source.Tree, err error) {
	if !source.IsObjectID(commit) {
		return nil, nil, fmt.Errorf("the event's head, %q, is not a commit's ID", commit)
	}
	tip, ancestor, err := s.mergeBase(branch, lastSeen, commit)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot find where the change leaves %s: %w. %s", branch, err, fixCheckout)
	}
	if base, head, err = s.trees(ancestor, commit); err != nil || tip == ancestor {
		return base, head, err
	}
	now, err := s.store.Tree(tip)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot read the tip of %s: %w. %s", branch, err, fixCheckout)
	}
	return merge(base, now, head)
}

func (s *step) mergeBase(branch, lastSeen, commit string) (tip, ancestor string, err error) {
	local := func(revision string) bool {
		ok := false
		if s.git != nil {
			if tip, ok = s.git.Resolve(revision); ok {
				ancestor, ok = s.git.MergeBase(tip, commit)
			}
		}
		return ok
	}
	if local("refs/remotes/origin/" + branch) {
		return tip, ancestor, nil
	}
	if err = errors.New("the clone lacks the history"); s.client != nil {
		if tip, ancestor, err = s.client.MergeBase(s.ctx, branch, commit); err == nil {
			return cmp.Or(tip, ancestor), ancestor, nil
		}
	}
	if source.IsObjectID(lastSeen) && local(lastSeen) {
		return tip, ancestor, nil
	}
	return "", "", err
}
