package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

type checkFlags struct {
	output
	base, head, stack, config, baseDir, headDir string
}

func (a *app) checkCommand() *cobra.Command {
	var f checkFlags
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Check the changes in a git repository",
		Long: "Check finds the templates that differ between two revisions, and checks each under the\n" +
			"base's policies and configuration. By default it compares the work tree with its merge\nbase with the default branch.",
		Example: "  cfn-gate check\n  cfn-gate check --base release...\n  cfn-gate check --base v1.4.0 --head HEAD --stack 'orders-*'",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			git, err := openGit(cmd.Context())
			if err == nil {
				defer git.Close()
			}
			return a.report(cmd.Context(), f.output, func() (*stacks.Plan, error) {
				if err != nil {
					return nil, err
				}
				return f.plan(cmd.Context(), git)
			})
		},
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.base, "base", "", "the `revision` that is deployed; REV... is the merge base with REV")
	flags.StringVar(&f.head, "head", "", "the `revision` to check, in place of the work tree")
	flags.StringVar(&f.stack, "stack", "", "check only the stacks whose name fits this `glob`")
	flags.StringVar(&f.config, "config", "", "the configuration `file`, in place of "+config.Names[0])
	flags.StringVar(&f.baseDir, "base-dir", "", "`folder` of the base's generated templates")
	flags.StringVar(&f.headDir, "head-dir", "", "`folder` of the head's generated templates")
	cmd.MarkFlagsRequiredTogether("base-dir", "head-dir")
	return cmd
}

func openGit(ctx context.Context) (*source.Git, error) {
	git, err := source.OpenGit(ctx, ".", source.GitOptions{})
	if err != nil {
		return nil, fmt.Errorf("%w; outside a repository, use cfn-gate diff", err)
	}
	return git, nil
}

func (f *checkFlags) plan(ctx context.Context, git *source.Git) (*stacks.Plan, error) {
	store, in := source.NewStore(ctx, git, nil), stacks.Input{Stack: f.stack}
	head, hasCommits := git.Resolve(cmp.Or(f.head, "HEAD"))
	if !hasCommits && f.head != "" {
		return nil, fmt.Errorf("--head: there is no revision %s", f.head)
	}
	var notes []string
	var base string
	var err error
	if hasCommits || f.base != "" {
		if base, notes, err = f.findBase(git, head); err != nil {
			return nil, err
		}
	}
	if f.head != "" {
		in.Base.Repository, in.Head.Repository, err = store.Trees(base, head)
	} else {
		in.Base.Repository, in.Head.Repository, err = store.WorkTree(base)
	}
	if err == nil && f.config != "" {
		in.Config, err = inRepository(git.Root, f.config)
	}
	if err = cmp.Or(err, in.Base.UseFolder(".", f.baseDir), in.Head.UseFolder(".", f.headDir)); err != nil {
		return nil, err
	}
	p, err := stacks.Make(in)
	if err != nil {
		return nil, err
	}
	p.Notes = append(notes, p.Notes...)
	return p, nil
}

func (f *checkFlags) findBase(git *source.Git, head string) (commit string, notes []string, err error) {
	name, useMergeBase := strings.CutSuffix(f.base, "...")
	if name == "" {
		var found bool
		if name, found = git.DefaultBranch(); !found {
			return "", nil, errors.New("cannot tell the default branch; name the revision that is deployed with --base")
		}
		useMergeBase = true
	}
	tip, ok := git.Resolve(name)
	if !ok {
		return "", nil, fmt.Errorf("--base: there is no revision %s; a shallow clone may need git fetch", name)
	}
	switch ancestor, ok := git.MergeBase(tip, head); {
	case useMergeBase && !ok:
		return "", nil, fmt.Errorf("the history at hand has no merge base with %s; run git fetch --unshallow, or give --base", name)
	case useMergeBase:
		return ancestor, nil, nil
	case ok && ancestor != tip:
		notes = []string{fmt.Sprintf("%s has commits that the head lacks, so their changes show as undone. To leave them out, use --base %[1]s... instead.", name)}
	}
	return tip, notes, nil
}

// inRepository turns a path of the command line into one from the repository's root.
func inRepository(root, path string) (string, error) {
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
