package action

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// event is the part of a webhook's payload that says which commits to compare.
type event struct {
	PullRequest *pullRequest `json:"pull_request"`
	MergeGroup  *struct {
		Branch string `json:"base_ref"`
		Base   string `json:"base_sha"`
		Head   string `json:"head_sha"`
	} `json:"merge_group"`
	Before, After, Ref string
	Repository         struct {
		DefaultBranch string `json:"default_branch"`
	}
}

type pullRequest struct {
	Number     int
	Base, Head struct {
		Ref, SHA string
		Repo     struct {
			Name string `json:"full_name"`
		}
	}
}

func (s *step) readEvent() error {
	name := s.Getenv("GITHUB_EVENT_PATH")
	if name == "" {
		return errors.New("GITHUB_EVENT_PATH is not set: " +
			"this command is for a GitHub Actions runner; elsewhere, use cfn-gate check")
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

var errNoBase = errors.New("it has no base to compare with; " +
	"run on pull_request, merge_group or push, or give base-dir and head-dir")

// revisions gives the two trees of the event, and sets the commit that its annotations are shown on.
func (s *step) revisions() (base, head *source.Tree, err error) {
	name := s.Getenv("GITHUB_EVENT_NAME")
	switch {
	case s.event.PullRequest != nil:
		s.shown = s.event.PullRequest.Head.SHA
		return s.pullRequestRevisions(s.event.PullRequest)
	case s.event.MergeGroup != nil:
		s.shown = s.event.MergeGroup.Head
		return s.trees(s.event.MergeGroup.Base, s.event.MergeGroup.Head)
	case name == "push":
		s.shown = s.pushedCommit()
		return s.pushRevisions()
	}
	return nil, nil, fmt.Errorf("the event is %s: %w", name, errNoBase)
}

// pullRequestRevisions compares GitHub's test merge with its first parent, and not with the payload's base.sha,
// which can be older. If there is no test merge of the present head, it makes its own.
func (s *step) pullRequestRevisions(pr *pullRequest) (base, head *source.Tree, err error) {
	commit := s.Getenv("GITHUB_SHA")
	// Under pull_request_target, GITHUB_SHA is a commit of the base.
	isOnBase := s.Getenv("GITHUB_EVENT_NAME") == "pull_request_target"
	if !isOnBase && source.IsObjectID(commit) && commit != pr.Head.SHA {
		parents, err := s.store.Parents(commit)
		mergesPresentHead := err == nil && len(parents) == 2 && parents[1] == pr.Head.SHA
		if mergesPresentHead {
			return s.trees(parents[0], commit)
		}
	}
	return s.compareWithBranch(pr.Base.Ref, pr.Head.SHA)
}

// branchBeforeQueue gives the branch without the entries that are ahead in its merge queue.
// It gives nil if there are none, or if they cannot be checked, which it reports.
func (s *step) branchBeforeQueue() *source.Tree {
	group := s.event.MergeGroup
	if group == nil {
		return nil
	}
	branch := cmp.Or(strings.TrimPrefix(group.Branch, "refs/heads/"), s.event.Repository.DefaultBranch)
	_, lastMerged, err := s.mergeBase(branch, group.Base)
	isFirstInQueue := err == nil && lastMerged == group.Base
	if isFirstInQueue {
		return nil
	}
	if s.generated != nil {
		s.addGap(rules.QueueNotBuilt())
		return nil
	}
	if err != nil {
		s.addGap(rules.QueueNotRead(err))
		return nil
	}
	tree, err := s.tree(lastMerged)
	if err != nil {
		s.addGap(rules.QueueNotRead(err))
		return nil
	}
	return tree
}
