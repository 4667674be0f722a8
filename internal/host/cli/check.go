package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

type checkFlags struct {
	output
	base, head, stack, config, baseDir, headDir string
	build                                       buildFlags
}

func (a *app) checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Check the changes in a git repository",
		Long: "Check finds the templates that differ between two revisions, and checks each under the\n" +
			"base's policies and configuration. By default it compares the work tree with its merge\n" +
			"base with the default branch, or with the pull request's target in GitLab, Bitbucket and CodeBuild.",
		Example: "  cfn-gate check\n  cfn-gate check --build\n  cfn-gate check --base release...\n" +
			"  cfn-gate check --base v1.4.0 --head HEAD --stack 'orders-*'",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			// git stays open for the check, which reads files. A failure to open it is reported like any other.
			git, err := openGit(cmd.Context())
			if err == nil {
				defer git.Close()
			}
			return a.report(cmd.Context(), f.output, func() (*plan.Plan, error) {
				if err != nil {
					return nil, err
				}
				return f.plan(cmd.Context(), git, a.Getenv)
			})
		},
	}
	f.register(cmd)
	f.registerInputs(cmd)
	return cmd
}

// registerInputs adds the flags that say what to check.
func (f *checkFlags) registerInputs(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.base, "base", "", "the `revision` that is deployed; REV... is the merge base with REV")
	flags.StringVar(&f.head, "head", "", "the `revision` to check, in place of the work tree")
	flags.StringVar(&f.stack, "stack", "", "check only the stacks whose name fits this `glob`")
	flags.StringVar(&f.config, "config", "", "the configuration `file`, in place of "+config.Names[0])
	flags.StringVar(&f.baseDir, "base-dir", "", "`folder` of the base's generated templates")
	flags.StringVar(&f.headDir, "head-dir", "", "`folder` of the head's generated templates")
	flags.BoolVar(&f.deployed, "deployed", false, "read the base of each stack that has a real name from AWS")
	f.build.register(flags)
	cmd.MarkFlagsRequiredTogether("base-dir", "head-dir")
}

func openGit(ctx context.Context) (*source.Git, error) {
	git, err := source.OpenGit(ctx, ".", source.GitOptions{})
	if err != nil {
		return nil, fmt.Errorf("%w; outside a repository, use cfn-gate diff", err)
	}
	return git, nil
}

func (f *checkFlags) plan(ctx context.Context, git *source.Git, getenv func(string) string) (*plan.Plan, error) {
	if f.head == "" {
		git.ExpectWorkTree()
	}
	head, hasCommits := git.Resolve(cmp.Or(f.head, "HEAD"))
	if !hasCommits && f.head != "" {
		return nil, fmt.Errorf("--head: there is no revision %s", f.head)
	}
	// In a repository with no commit yet, the base is empty.
	var base baseline
	if hasCommits || f.base != "" {
		var err error
		base, err = findBase(git, f.base, head, getenv)
		if err != nil {
			return nil, err
		}
	}
	in, err := f.input(ctx, git, base.commit, head)
	if err != nil {
		return nil, err
	}
	p, err := plan.Make(in)
	if err != nil {
		return nil, err
	}
	hasNoChange := base.commit == head && len(p.Stacks) == 0 && len(p.Options.Gaps) == 0
	if hasNoChange && f.deployed {
		// With no change to check, the whole repository is compared with AWS.
		in.All = true
		return plan.Make(in)
	}
	if hasNoChange && base.defaultBranch != "" && f.baseDir == "" {
		problem := "there is nothing to compare, since " + base.defaultBranch + " already has this commit; " +
			"name the revision that is deployed with --base, as in --base HEAD~"
		// A person reads a note. A pipeline would only pass.
		if isPipeline(getenv) {
			return nil, errors.New(problem)
		}
		base.notes = []string{say.Sentence(problem)}
	}
	p.Notes = append(base.notes, p.Notes...)
	return p, nil
}

// input lists the files of both sides. Without --head, the head is the work tree.
func (f *checkFlags) input(ctx context.Context, git *source.Git, base, head string) (in plan.Input, err error) {
	in.Stack = f.stack
	store := source.NewStore(ctx, git, nil)
	if f.head == "" {
		in.Base.Repository, in.Head.Repository, err = store.WorkTree(base)
	} else {
		in.Base.Repository, in.Head.Repository, err = store.Trees(base, head)
	}
	if err != nil {
		return in, err
	}
	in.Config, err = configPath(git.Root, f.config)
	if err != nil {
		return in, err
	}
	if err := in.Base.UseFolder(".", f.baseDir); err != nil {
		return in, err
	}
	if err := in.Head.UseFolder(".", f.headDir); err != nil {
		return in, err
	}
	err = f.build.addTo(ctx, &in, git)
	return in, err
}

func isPipeline(getenv func(string) string) bool {
	return getenv("GITLAB_CI") != "" || getenv("BITBUCKET_BUILD_NUMBER") != "" || getenv("CODEBUILD_BUILD_ID") != ""
}

// configPath turns the value of --config, which may be "", into a path from the repository's root.
func configPath(root, path string) (string, error) {
	if path == "" {
		return "", nil
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	// git gives the root with its links resolved.
	if dir, err := filepath.EvalSymlinks(filepath.Dir(absolute)); err == nil {
		absolute = filepath.Join(dir, filepath.Base(absolute))
	}
	inside, err := filepath.Rel(root, absolute)
	if err != nil || !filepath.IsLocal(inside) {
		return "", fmt.Errorf("%s: the configuration must be in the repository, since the base's copy governs", path)
	}
	return filepath.ToSlash(inside), nil
}
