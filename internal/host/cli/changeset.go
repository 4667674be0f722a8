package cli

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

type changeSetFlags struct {
	output
	policy, override, template string
}

func (a *app) changeSetCommand() *cobra.Command {
	var f changeSetFlags
	cmd := &cobra.Command{
		Use:   "changeset FILE...",
		Short: "Check a change set",
		Long: `Changeset checks what aws cloudformation describe-change-set prints. Describe the change
set twice: with property values AWS may leave out resources, and without them harm in place
is not seen. Add the descriptions of nested stacks' change sets, in any order.
One FILE may be - for standard input. It makes no call to AWS.`,
		Example: `  aws cloudformation describe-change-set --change-set-name "$ARN" > changes.json
  aws cloudformation describe-change-set --change-set-name "$ARN" --include-property-values > values.json
  cfn-gate changeset changes.json values.json --policy stack-policy.json --template template.yaml`,
		Args: checkChangeSetArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.report(cmd.Context(), f.output, func() (*plan.Plan, error) {
				return f.plan(args, cmd.InOrStdin())
			})
		},
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.policy, "policy", "", "`file` with the stack's policy")
	flags.StringVar(&f.override, "override-policy", "", "`file` with a policy that stands in for it during this update")
	flags.StringVar(&f.template, "template", "", "the template `file` that it was made from, for findings to point at")
	return cmd
}

func checkChangeSetArgs(_ *cobra.Command, args []string) error {
	if len(args) == 0 || slices.Contains(args, "") {
		return errors.New("changeset takes files, or - for standard input: cfn-gate changeset FILE [FILE]")
	}
	for i, arg := range args {
		if slices.Contains(args[:i], arg) {
			return fmt.Errorf("%s is given twice", arg)
		}
	}
	return nil
}

func (f *changeSetFlags) plan(paths []string, stdin io.Reader) (*plan.Plan, error) {
	set, err := readChangeSet(paths, stdin)
	if err != nil {
		return nil, err
	}
	stack := plan.OfChangeSet(set)
	stack.Base.Policy = file(f.policy)
	stack.Head.Policy = stack.Base.Policy
	stack.OverridePolicy = file(f.override)
	stack.Head.Template = file(f.template)
	return &plan.Plan{Stacks: []audit.Stack{stack}}, nil
}

func readChangeSet(paths []string, stdin io.Reader) (*changeset.ChangeSet, error) {
	var descriptions []*changeset.ChangeSet
	for _, path := range paths {
		description, err := readDescription(path, stdin)
		if err != nil {
			return nil, err
		}
		descriptions = append(descriptions, description)
	}
	return changeset.Merge(descriptions)
}

func readDescription(path string, stdin io.Reader) (*changeset.ChangeSet, error) {
	f := file(path)
	if path == "-" {
		read := func() ([]byte, error) { return io.ReadAll(io.LimitReader(stdin, limit.FileBytes+1)) }
		f = audit.File{Path: path, Name: "stdin", FS: &namedFile{path: path, read: read}}
	}
	data, err := template.File{FS: f.FS, Path: f.Path, Name: f.Name}.Load()
	if err != nil {
		return nil, err
	}
	return changeset.Read(f.Name, data)
}
