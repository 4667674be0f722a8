package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cfn-gate/cfn-gate/internal/host/scaffold"
	"github.com/cfn-gate/cfn-gate/internal/report"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

func (a *app) initCommand() *cobra.Command {
	var dryRun bool
	var action string
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Write a workflow, a configuration and stack policies for a repository",
		Long: "Init finds the stacks of the repository, and writes a workflow, a .cfn-gate.yml, and for each\n" +
			"stack a policy that denies replacing or deleting its durable stores. It overwrites nothing.",
		Example: "  cfn-gate init --dry-run\n  cfn-gate init --action my-org/cfn-gate@v1",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			git, err := source.OpenGit(cmd.Context(), ".", source.GitOptions{})
			if err != nil {
				return fmt.Errorf("%w; init sets up a git repository", err)
			}
			defer git.Close()
			tree, err := workTree(cmd.Context(), git)
			if err != nil {
				return err
			}
			setup, err := scaffold.Make(tree, action)
			if err == nil && !dryRun {
				err = writeFiles(git.Root, setup.Files)
			}
			if err != nil {
				return err
			}
			_, err = io.WriteString(a.Stdout, describeSetup(setup, dryRun, action))
			return err
		},
	}
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "show the files, and write nothing")
	cmd.Flags().StringVar(&action, "action", "", "how the workflow names this action, as `OWNER/cfn-gate@v1`")
	return cmd
}

func writeFiles(dir string, files []scaffold.File) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer func() { _ = root.Close() }()
	for _, file := range files {
		if file.Exists {
			continue
		}
		if err := root.MkdirAll(path.Dir(file.Path), 0o755); err != nil {
			return err
		}
		f, err := root.OpenFile(file.Path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if err != nil {
			return err
		}
		_, err = f.WriteString(file.Content)
		if err := errors.Join(err, f.Close()); err != nil {
			return err
		}
	}
	return nil
}

func describeSetup(setup *scaffold.Setup, dryRun bool, action string) string {
	var b strings.Builder
	line := func(format string, args ...any) { b.WriteString(report.Plain(fmt.Sprintf(format, args...)) + "\n") }
	if len(setup.Stacks)+len(setup.Apps) == 0 {
		line("Found no templates.")
	}
	for _, app := range setup.Apps {
		line("Found the app of %s: the workflow builds both sides of it. Check that its commands are yours.", app)
	}
	var exposed []scaffold.Exposure
	var calls []string
	for _, stack := range setup.Stacks {
		switch exposed = append(exposed, stack.Exposed...); {
		case stack.Protected != nil:
			line("Found %s: its new policy protects %s.", stack.Template, strings.Join(stack.Protected, ", "))
			if stack.Deployed == nil {
				stack.Deployed = []string{"STACK"}
			}
			for _, name := range slices.Compact(stack.Deployed) {
				calls = append(calls, "aws cloudformation set-stack-policy --stack-name "+shellWord(name)+" --stack-policy-body "+shellWord("file://"+stack.Policy))
			}
		case stack.Note != "":
			line("Found %s: it has durable stores; %s.", stack.Template, stack.Note)
		case stack.Policy != "":
			line("Found %s: it has the policy %s.", stack.Template, stack.Policy)
		default:
			line("Found %s: it has no durable store, so it needs no policy.", stack.Template)
		}
	}
	for _, err := range setup.Unread {
		line("Skipped %v", err)
	}
	line("")
	for _, file := range setup.Files {
		switch {
		case file.Exists:
			line("Kept %s, which exists.", file.Path)
		case dryRun:
			line("Would write %s:", file.Path)
			for text := range strings.Lines(file.Content) {
				line("    %s", strings.TrimSuffix(text, "\n"))
			}
		default:
			line("Wrote %s", file.Path)
		}
	}
	if len(exposed) > 0 {
		b.WriteString("\nThese stores would be safer with Retain (or Snapshot) in the attributes that they lack:\n")
	}
	for _, e := range exposed {
		line("  %s: %s (%s) lacks %s", e.Pos, e.ID, e.Type, strings.Join(e.Lacks, " and "))
	}
	b.WriteString("\nNext:\n")
	if action == "" {
		line("  - In the workflow, put the action's owner in place of <owner>.")
	}
	line("  - Commit the files, and make the workflow's jobs required in the branch's rules.")
	if len(calls) > 0 {
		line("  - Set each policy on its stack. It can be replaced later, but never removed.")
	}
	for _, call := range calls {
		line("      %s", call)
	}
	return b.String()
}

func shellWord(text string) string {
	if !strings.ContainsAny(text, " \t\n'\"\\$`&|;<>()*?[]{}!#~") {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
