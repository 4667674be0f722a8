package cli

import (
	"cmp"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

type diffFlags struct {
	output
	policy, override                           string
	parameters, baseParameters, headParameters string
	region, account                            string
	deployRole                                 []string
}

func (a *app) diffCommand() *cobra.Command {
	var f diffFlags
	cmd := &cobra.Command{
		Use:   "diff BASE HEAD",
		Short: "Check the update from one template, or folder of them, to another",
		Long: "Diff checks the update from the template BASE to the template HEAD, or from one folder\n" +
			"of templates to another. An empty file or /dev/null stands for no stack.\n" +
			"With --deployed, BASE is the name of a stack in AWS.",
		Example: "  cfn-gate diff deployed.yaml template.yaml --policy stack-policy.json\n" +
			"  cfn-gate diff <(git show main:app.yaml) app.yaml --parameters prod.json --region eu-west-1\n" +
			"  cfn-gate diff base/cdk.out cdk.out --format markdown\n" +
			"  cfn-gate diff --deployed orders-prod template.yaml",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 2 {
				return errors.New("diff takes two templates, or two folders: cfn-gate diff BASE HEAD")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			return a.report(cmd.Context(), f.output, func() (*plan.Plan, error) { return f.plan(args[0], args[1]) })
		},
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.policy, "policy", "", "`file` with the stack's policy")
	flags.StringVar(&f.override, "override-policy", "", "`file` with a policy that stands in for it during this update")
	flags.StringVar(&f.parameters, "parameters", "",
		"parameter `file` for both sides; without one, parameters are unknown")
	flags.StringVar(&f.baseParameters, "base-parameters", "", "parameter `file` for the base")
	flags.StringVar(&f.headParameters, "head-parameters", "", "parameter `file` for the head")
	flags.StringVar(&f.region, "region", "", "the stack's `region`")
	flags.StringVar(&f.account, "account", "", "the stack's account `ID`")
	flags.BoolVar(&f.deployed, "deployed", false, "read the base from AWS: BASE is a stack's name")
	flags.StringArrayVar(&f.deployRole, "deploy-role", nil,
		"`file` with the deploy role's policies, or a template that defines it; may be repeated")
	return cmd
}

func (f *diffFlags) plan(base, head string) (*plan.Plan, error) {
	if problem := config.CheckPlace(f.region, f.account); problem != "" {
		return nil, errors.New(problem)
	}
	switch {
	case f.deployed:
		return f.planDeployed(base, head)
	case isFolder(base) || isFolder(head):
		return f.planFolders(base, head)
	}
	stack := audit.Stack{Base: audit.Revision{Template: file(base)}}
	return f.planOneStack(stack, head), nil
}

// planDeployed compares a stack in AWS with a template.
func (f *diffFlags) planDeployed(name, head string) (*plan.Plan, error) {
	isOneTemplate := head != "" && !isFolder(head)
	if name == "" || !isOneTemplate || f.baseParameters != "" {
		return nil, errors.New("diff --deployed takes a stack's name and one template, and no --base-parameters; " +
			"for a folder, use check --deployed")
	}
	stack := audit.Stack{Name: name, Deployed: name, Exists: true}
	return f.planOneStack(stack, head), nil
}

// planOneStack gives a stack its head and the flags.
func (f *diffFlags) planOneStack(stack audit.Stack, head string) *plan.Plan {
	if !isNullDevice(head) {
		stack.Head.Template = file(head)
	}
	f.settings().applyTo(&stack)
	return &plan.Plan{Stacks: []audit.Stack{stack}}
}

// planFolders compares two folders as if each were all the generated templates of an empty repository.
func (f *diffFlags) planFolders(base, head string) (*plan.Plan, error) {
	for _, path := range []string{base, head} {
		if exists(path) && !isNullDevice(path) && !isFolder(path) {
			return nil, errors.New("diff takes two templates or two folders, not one of each")
		}
	}
	settings := f.settings()
	in := plan.Input{
		Sources: os.DirFS("."),
		// New parameters can change a stack whose template is the same.
		All: f.baseParameters != f.headParameters,
		Adjust: func(stack *audit.Stack) {
			settings.applyTo(stack)
			stack.SharedParameters = true
		},
	}
	if err := useOnlyFolder(&in.Base, base); err != nil {
		return nil, err
	}
	if err := useOnlyFolder(&in.Head, head); err != nil {
		return nil, err
	}
	p, err := plan.Make(in)
	if err != nil {
		return nil, err
	}
	p.Config = ""
	p.Options.TolerateBaseFaults = false
	return p, nil
}

func useOnlyFolder(side *stacks.Side, folder string) error {
	side.Repository = source.Empty()
	side.Generated = source.Empty()
	if isNullDevice(folder) {
		folder = ""
	}
	return side.UseFolder(".", folder)
}

func isNullDevice(path string) bool {
	return path == os.DevNull || path == "/dev/null"
}

// stackSettings is what the flags say of every stack. Each file is read once, however many stacks use it.
type stackSettings struct {
	policy, override               audit.File
	baseParameters, headParameters audit.File
	deployRole                     []audit.File
	region, account                string
}

func (f *diffFlags) settings() stackSettings {
	sharedParameters := file(f.parameters)
	settings := stackSettings{
		policy:         file(f.policy),
		override:       file(f.override),
		baseParameters: cmp.Or(file(f.baseParameters), sharedParameters),
		headParameters: cmp.Or(file(f.headParameters), sharedParameters),
		region:         f.region,
		account:        f.account,
	}
	for _, path := range f.deployRole {
		settings.deployRole = append(settings.deployRole, file(path))
	}
	return settings
}

func (s stackSettings) applyTo(stack *audit.Stack) {
	stack.Base.Policy = cmp.Or(s.policy, stack.Base.Policy)
	stack.Head.Policy = cmp.Or(s.policy, stack.Head.Policy)
	stack.OverridePolicy = s.override
	stack.Base.Parameters = s.baseParameters
	stack.Head.Parameters = s.headParameters
	if s.baseParameters.FS != nil || s.headParameters.FS != nil {
		// A parameter file takes the place of the values that a deploy tool gives.
		stack.Base.Values = nil
		stack.Head.Values = nil
	}
	stack.Base.DeployRole = s.deployRole
	stack.Region = cmp.Or(s.region, stack.Region)
	stack.Account = cmp.Or(s.account, stack.Account)
}
