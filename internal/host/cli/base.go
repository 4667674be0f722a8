package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// baseline is the commit that a check compares with.
type baseline struct {
	commit string
	// defaultBranch is set if nothing named a base.
	defaultBranch string
	notes         []string
}

// target is a variable in which a CI system names the target of a pull request.
type target struct {
	variable string
	// isExact is set if it names the base itself, which a shallow clone could not work out.
	// Otherwise the base is the merge base with what it names.
	isExact bool
	// isBranch is set if it names a branch, and not a commit.
	isBranch bool
}

// targets has the best variable of each system first.
var targets = []target{
	// GitLab sets this one only if the head is the merged result.
	{variable: "CI_MERGE_REQUEST_TARGET_BRANCH_SHA", isExact: true},
	{variable: "CI_MERGE_REQUEST_DIFF_BASE_SHA", isExact: true},
	{variable: "BITBUCKET_PR_DESTINATION_COMMIT"},
	{variable: "BITBUCKET_PR_DESTINATION_BRANCH", isBranch: true},
	{variable: "CODEBUILD_WEBHOOK_BASE_REF", isBranch: true},
}

// findBase works out the base from the flag --base, or else from the pipeline, or else from the default branch.
// A revision that ends in "..." stands for its merge base with the head.
func findBase(git *source.Git, given, head string, getenv func(string) string) (base baseline, err error) {
	if given == "" {
		given, err = pullRequestBase(git, getenv)
		if err != nil {
			return base, err
		}
	}
	name, useMergeBase := strings.CutSuffix(given, "...")
	if name == "" {
		branch, ok := git.DefaultBranch()
		if !ok {
			return base, errors.New("cannot tell the default branch; name the revision that is deployed with --base")
		}
		base.defaultBranch = branch
		name = branch
		useMergeBase = true
	}
	commit, ok := git.Resolve(name)
	if !ok {
		return base, fmt.Errorf("--base: there is no revision %s; a shallow clone may need git fetch", name)
	}
	ancestor, hasAncestor := git.MergeBase(commit, head)
	if useMergeBase {
		if !hasAncestor {
			return base, fmt.Errorf("the history at hand has no merge base with %s; "+
				"run git fetch --unshallow, or give --base", name)
		}
		base.commit = ancestor
		return base, nil
	}
	base.commit = commit
	if hasAncestor && ancestor != commit {
		base.notes = []string{fmt.Sprintf("%s has commits that the head lacks, so their changes show as undone. "+
			"To leave them out, use --base %[1]s... instead.", name)}
	}
	return base, nil
}

// pullRequestBase gives what --base would be in a pull request's pipeline, and "" elsewhere.
func pullRequestBase(git *source.Git, getenv func(string) string) (string, error) {
	var notFetched error
	for _, t := range targets {
		name := strings.TrimPrefix(getenv(t.variable), "refs/heads/")
		if name == "" {
			continue
		}
		if base, ok := t.baseIn(git, name); ok {
			return base, nil
		}
		notFetched = fmt.Errorf("%s is %s, which this clone lacks; run git fetch origin %s first, or give --base",
			t.variable, name, t.refspec(name))
		if t.isExact {
			// No later variable can stand in for this one.
			break
		}
	}
	return "", notFetched
}

// baseIn gives the value of --base for a target's name, if the clone has it.
func (t target) baseIn(git *source.Git, name string) (string, bool) {
	revisions := []string{name}
	if t.isBranch {
		revisions = []string{"origin/" + name, "refs/heads/" + name}
	}
	for _, revision := range revisions {
		if _, ok := git.Resolve(revision); !ok {
			continue
		}
		if t.isExact {
			return revision, true
		}
		return revision + "...", true
	}
	return "", false
}

// refspec gives the argument of git fetch that brings a target.
func (t target) refspec(name string) string {
	if t.isBranch {
		return name + ":refs/remotes/origin/" + name
	}
	return name
}
