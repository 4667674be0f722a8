package action

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/host/github"
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// event is the part of a webhook's payload that says which commits to compare.
type event struct {
	PullRequest *struct {
		Number     int
		Base, Head struct {
			Ref, SHA string
			Repo     struct {
				Name string `json:"full_name"`
			}
		}
	} `json:"pull_request"`
	MergeGroup *struct {
		Branch string `json:"base_ref"`
		Base   string `json:"base_sha"`
		Head   string `json:"head_sha"`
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
		return s.branchOff(pr.Base.Ref, pr.Head.SHA)
	case s.event.MergeGroup != nil:
		s.shown = s.event.MergeGroup.Head
		return s.trees(s.event.MergeGroup.Base, s.event.MergeGroup.Head)
	case name == "push":
		return s.pushed()
	}
	return nil, nil, fmt.Errorf("the event is %s: %w", name, errNoBase)
}

// beforeQueue gives the branch without the entries that are ahead in its merge queue, or nil if there are none to check.
func (s *step) beforeQueue() *source.Tree {
	group := s.event.MergeGroup
	if group == nil {
		return nil
	}
	const unchecked, setting = "Any entries ahead of this one in the merge queue are not checked with it",
		"Have the queue merge only pull requests that do not fail, so that each entry's own check counts."
	_, merged, err := s.mergeBase(cmp.Or(strings.TrimPrefix(group.Branch, "refs/heads/"), s.event.Repository.DefaultBranch), group.Base)
	switch {
	case err == nil && merged == group.Base:
		return nil
	case s.generated != nil:
		// No run could do better, so a warning would only throw sound entries out of the queue.
		s.gap("", judge.Notice, unchecked, "The templates come from base-dir and head-dir.", setting)
		return nil
	case err == nil:
		var tree *source.Tree
		if tree, err = s.tree(merged); err == nil {
			return tree
		}
	}
	s.gap("", judge.Warning, unchecked, "The branch cannot be read ("+err.Error()+").", setting)
	return nil
}

func isZero(commit string) bool { return strings.Trim(commit, "0") == "" }

func (s *step) pushed() (base, head *source.Tree, err error) {
	e := s.event
	// For a tag, the payload has the tag's own object, and the runner has its commit.
	isTag := strings.HasPrefix(e.Ref, "refs/tags/")
	if s.shown = e.After; isTag {
		s.shown = cmp.Or(s.Getenv("GITHUB_SHA"), e.After)
	}
	trunk := e.Repository.DefaultBranch
	switch onTrunk := e.Ref == "refs/heads/"+trunk; {
	case e.Before == "" || e.After == "":
		return nil, nil, errors.New("the event is a push, but does not name the commits before and after it")
	case isZero(e.After):
		return source.Empty(), source.Empty(), nil
	case !isZero(e.Before):
		// After a force push the old tip is still what was deployed, for as long as it can be fetched.
		base, head, err = s.trees(e.Before, s.shown)
		if onTrunk || !errors.Is(err, github.ErrNotFound) && !errors.Is(err, source.ErrAbsent) {
			return base, head, err
		}
		if base, head, err = s.branchOff(trunk, s.shown); err == nil && base == head && !isTag {
			err = fmt.Errorf("the previous commit, %.12s, is gone, and %s holds the new one, so there is nothing to compare it with; later pushes are checked", e.Before, trunk)
		}
		s.gap("", judge.Warning, "The push is compared with "+trunk+", which may not be what is deployed",
			"The branch's previous commit is gone.", "If this branch is deployed, review it in a change set.")
		return base, head, err
	case onTrunk:
		if parents, err := s.store.Parents(s.shown); err != nil {
			return nil, nil, advised("cannot read the pushed commit", err)
		} else if len(parents) > 0 {
			return nil, nil, errors.New("this push creates the default branch with a history, so there is no telling what is deployed; later pushes are checked")
		}
		head, err = s.tree(s.shown)
		return source.Empty(), head, err
	}
	return s.branchOff(trunk, s.shown)
}
