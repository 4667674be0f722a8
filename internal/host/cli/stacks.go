package cli

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/report"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

func (a *app) stacksCommand() *cobra.Command {
	var format, dir, settings string
	var listFiles bool
	cmd := &cobra.Command{
		Use:   "stacks",
		Short: "List the stacks that the repository deploys, and how each was found",
		Long: "Stacks lists what check would judge in the work tree: the stacks of the configuration, those\n" +
			"that deploy tools declare, and any other template. Nested templates are part of their parents.",
		Example: "  cfn-gate stacks\n  cfn-gate stacks --files\n  cfn-gate stacks --dir cdk.out --format json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if format != "text" && format != "json" {
				return errors.New("--format must be text or json")
			}
			git, err := openGit(cmd.Context())
			if err != nil {
				return err
			}
			defer git.Close()
			var side stacks.Side
			if side.Repository, err = workTree(cmd.Context(), git); err == nil && settings != "" {
				settings, err = inRepository(git.Root, settings)
			}
			if err = cmp.Or(err, side.UseFolder(".", dir)); err != nil {
				return err
			}
			inventory, err := plan.List(side, settings)
			if err != nil {
				return err
			}
			if listFiles {
				files, err := inventory.Files()
				if err != nil {
					return err
				}
				return report.WriteFiles(a.Stdout, files, format)
			}
			return cmp.Or(report.WriteStacks(a.Stdout, inventory, format), errors.Join(inventory.Faults...))
		},
	}
	cmd.Flags().StringVar(&format, "format", "text", "write the list as text or json")
	cmd.Flags().BoolVar(&listFiles, "files", false, "list each file with its role and the reason, in place of the stacks")
	cmd.Flags().StringVar(&dir, "dir", "", "`folder` of generated templates, such as cdk.out")
	cmd.Flags().StringVar(&settings, "config", "", "the configuration `file`, in place of "+config.Names[0])
	return cmd
}

func workTree(ctx context.Context, git *source.Git) (*source.Tree, error) {
	head, _ := git.Resolve("HEAD")
	_, tree, err := source.NewStore(ctx, git, nil).WorkTree(head)
	return tree, err
}
