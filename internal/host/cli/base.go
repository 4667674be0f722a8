package cli

import (
	"errors"
	"fmt"
	"slices"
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

// targets are the variables in which CI systems name a pull request's target, the best first.
var targets = []struct {
	variable string
	// exact is set if it is the base itself, which a shallow clone could not work out.
	exact, branch bool
}{
	{"CI_MERGE_REQUEST_TARGET_BRANCH_SHA", true, false}, // GitLab sets it only if the head is the merged result
	{"CI_MERGE_REQUEST_DIFF_BASE_SHA", true, false},
	{"BITBUCKET_PR_DESTINATION_COMMIT", false, false},
	{"BITBUCKET_PR_DESTINATION_BRANCH", false, true},
	{"CODEBUILD_WEBHOOK_BASE_REF", false, true},
}

func findBase(git *source.Git, given, head string, getenv func(string) string) (base baseline, err error) {
	if given == "" {
		if given, err = pullRequestBase(git, getenv); err != nil {
			return base, err
		}
	}
	name, useMergeBase := strings.CutSuffix(given, "...")
	if name == "" {
		if name, useMergeBase = git.DefaultBranch(); !useMergeBase {
			return base, errors.New("cannot tell the default branch; name the revision that is deployed with --base")
		}
		base.defaultBranch = name
	}
	var ok bool
	if base.commit, ok = git.Resolve(name); !ok {
		return base, fmt.Errorf("--base: there is no revision %s; a shallow clone may need git fetch", name)
	}
	switch ancestor, ok := git.MergeBase(base.commit, head); {
	case useMergeBase && !ok:
		return base, fmt.Errorf("the history at hand has no merge base with %s; run git fetch --unshallow, or give --base", name)
	case useMergeBase:
		base.commit = ancestor
	case ok && ancestor != base.commit:
		base.notes = []string{fmt.Sprintf("%s has commits that the head lacks, so their changes show as undone. To leave them out, use --base %[1]s... instead.", name)}
	}
	return base, nil
}

// pullRequestBase gives what --base would be in a pull request's pipeline, and "" elsewhere.
func pullRequestBase(git *source.Git, getenv func(string) string) (base string, err error) {
	for _, target := range targets {
		name := strings.TrimPrefix(getenv(target.variable), "refs/heads/")
		if name == "" {
			continue
		}
		names, fetch := []string{name}, name
		if target.branch {
			names, fetch = []string{"origin/" + name, "refs/heads/" + name}, name+":refs/remotes/origin/"+name
		}
		if i := slices.IndexFunc(names, func(name string) bool { _, ok := git.Resolve(name); return ok }); i >= 0 {
			return names[i] + map[bool]string{false: "..."}[target.exact], nil
		}
		if err = fmt.Errorf("%s is %s, which this clone lacks; run git fetch origin %s first, or give --base", target.variable, name, fetch); target.exact {
			break
		}
	}
	return "", err
}
