package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"

	"github.com/spf13/cobra"

	"github.com/cfn-gate/cfn-gate/internal/host/scaffold"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

func (a *app) initCommand() *cobra.Command {
	var dryRun bool
	var action string
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Write a workflow, a configuration and stack policies for a repository",
		Long: "Init finds the stacks of the repository, and writes a workflow, a .cfn-gate.yml, and for each\n" +
			"stack a policy that denies replacing or deleting its durable stores. It overwrites nothing.\n" +
			"For a CDK app, run cdk synth first: init reads cdk.out, and adds its stacks to the configuration.",
		Example: "  cfn-gate init --dry-run\n  cfn-gate init --action my-org/cfn-gate@v1",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.runInit(cmd.Context(), action, dryRun)
		},
	}
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "show the files, and write nothing")
	cmd.Flags().StringVar(&action, "action", "", "how the workflow names this action, as `OWNER/cfn-gate@v1`")
	return cmd
}

func (a *app) runInit(ctx context.Context, action string, dryRun bool) error {
	git, err := source.OpenGit(ctx, ".", source.GitOptions{})
	if err != nil {
		return fmt.Errorf("%w; init sets up a git repository", err)
	}
	defer git.Close()
	tree, err := workTree(ctx, git)
	if err != nil {
		return err
	}
	tree, err = withAssemblies(tree, git.Root)
	if err != nil {
		return err
	}
	setup, err := scaffold.Make(tree, action)
	if err != nil {
		return err
	}
	if !dryRun {
		if err := createFiles(git.Root, setup.Files); err != nil {
			return err
		}
	}
	_, err = io.WriteString(a.Stdout, describeSetup(setup, dryRun, action))
	return err
}

// createFiles writes the files that do not exist yet, and those that are added to. No link can lead it out of dir.
func createFiles(dir string, files []scaffold.File) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	for _, file := range files {
		switch {
		case file.IsExtended:
			err = root.WriteFile(file.Path, []byte(file.Content), 0o644)
		case !file.Exists:
			err = createFile(root, file)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func createFile(root *os.Root, file scaffold.File) error {
	if err := root.MkdirAll(path.Dir(file.Path), 0o755); err != nil {
		return err
	}
	f, err := root.OpenFile(file.Path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = f.WriteString(file.Content)
	return errors.Join(err, f.Close())
}
