package cli

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/report"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

type stacksFlags struct {
	format, dir, config string
	listFiles           bool
}

func (a *app) stacksCommand() *cobra.Command {
	var f stacksFlags
	cmd := &cobra.Command{
		Use:   "stacks",
		Short: "List the stacks that the repository deploys, and how each was found",
		Long: "Stacks lists what check would judge in the work tree: the stacks of the configuration, those\n" +
			"that deploy tools declare, and any other template. Nested templates are part of their parents.\n" +
			"It reads the cdk.out of each CDK app, even if git ignores it.",
		Example: "  cfn-gate stacks\n  cfn-gate stacks --files\n  cfn-gate stacks --dir cdk.out --format json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.run(cmd.Context(), a.Stdout)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.format, "format", "text", "write the list as text or json")
	flags.BoolVar(&f.listFiles, "files", false, "list each file with its role and the reason, in place of the stacks")
	flags.StringVar(&f.dir, "dir", "", "`folder` of generated templates, such as cdk.out")
	flags.StringVar(&f.config, "config", "", "the configuration `file`, in place of "+config.Names[0])
	return cmd
}

func (f *stacksFlags) run(ctx context.Context, stdout io.Writer) error {
	if f.format != "text" && f.format != "json" {
		return errors.New("--format must be text or json")
	}
	git, err := openGit(ctx)
	if err != nil {
		return err
	}
	defer git.Close()
	inventory, err := f.inventory(ctx, git)
	if err != nil {
		return err
	}
	if f.listFiles {
		files, err := inventory.Files()
		if err != nil {
			return err
		}
		return report.WriteFiles(stdout, files, f.format)
	}
	if err := report.WriteStacks(stdout, inventory, f.format); err != nil {
		return err
	}
	return errors.Join(inventory.Faults...)
}

func (f *stacksFlags) inventory(ctx context.Context, git *source.Git) (*plan.Inventory, error) {
	tree, err := workTree(ctx, git)
	if err != nil {
		return nil, err
	}
	configName, err := configPath(git.Root, f.config)
	if err != nil {
		return nil, err
	}
	if f.dir == "" {
		tree, err = withAssemblies(tree, git.Root)
		if err != nil {
			return nil, err
		}
	}
	side := stacks.Side{Repository: tree}
	if err := side.UseFolder(".", f.dir); err != nil {
		return nil, err
	}
	return plan.List(side, configName)
}

func workTree(ctx context.Context, git *source.Git) (*source.Tree, error) {
	head, _ := git.Resolve("HEAD")
	_, tree, err := source.NewStore(ctx, git, nil).WorkTree(head)
	return tree, err
}
