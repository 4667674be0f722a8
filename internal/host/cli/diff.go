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
			"of templates to another. An empty file or /dev/null stands for no stack.\nWith --deployed, BASE is the name of a stack in AWS.",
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
	flags.StringVar(&f.parameters, "parameters", "", "parameter `file` for both sides; without one, parameters are unknown")
	flags.StringVar(&f.baseParameters, "base-parameters", "", "parameter `file` for the base")
	flags.StringVar(&f.headParameters, "head-parameters", "", "parameter `file` for the head")
	flags.StringVar(&f.region, "region", "", "the stack's `region`")
	flags.StringVar(&f.account, "account", "", "the stack's account `ID`")
	flags.BoolVar(&f.deployed, "deployed", false, "read the base from AWS: BASE is a stack's name")
	flags.StringArrayVar(&f.deployRole, "deploy-role", nil, "`file` with the deploy role's policies, or a template that defines it; may be repeated")
	return cmd
}

func (f *diffFlags) plan(base, head string) (*plan.Plan, error) {
	if problem := config.CheckPlace(f.region, f.account); problem != "" {
		return nil, errors.New(problem)
	}
	apply := f.applier()
	isNull := func(path string) bool { return path == os.DevNull || path == "/dev/null" }
	if f.deployed && (isFolder(head) || f.baseParameters != "" || base == "" || head == "") {
		return nil, errors.New("diff --deployed takes a stack's name and one template, and no --base-parameters; for a folder, use check --deployed")
	}
	if f.deployed || !isFolder(base) && !isFolder(head) {
		stack := audit.Stack{Base: audit.Revision{Template: file(base)}, Head: audit.Revision{Template: file(head)}}
		if f.deployed {
			stack.Name, stack.Deployed, stack.Exists, stack.Base.Template = base, base, true, audit.File{}
		}
		if apply(&stack); isNull(head) {
			stack.Head.Template = audit.File{}
		}
		return &plan.Plan{Stacks: []audit.Stack{stack}}, nil
	}
	in := plan.Input{Sources: os.DirFS("."), All: f.baseParameters != f.headParameters, Adjust: func(s *audit.Stack) {
		apply(s)
		s.SharedParameters = true
	}}
	for side, folder := range map[*stacks.Side]string{&in.Base: base, &in.Head: head} {
		if side.Repository, side.Generated = source.Empty(), source.Empty(); exists(folder) && !isNull(folder) && !isFolder(folder) {
			return nil, errors.New("diff takes two templates or two folders, not one of each")
		}
	}
	unlessNull := func(folder string) string { return map[bool]string{false: folder}[isNull(folder)] }
	if err := cmp.Or(in.Base.UseFolder(".", unlessNull(base)), in.Head.UseFolder(".", unlessNull(head))); err != nil {
		return nil, err
	}
	p, err := plan.Make(in)
	if err != nil {
		return nil, err
	}
	p.Config, p.Options.ExcuseBase = "", false
	return p, nil
}

// applier gives a function that puts the flags on a stack. Each file is read once, however many stacks use it.
func (f *diffFlags) applier() func(*audit.Stack) {
	policy, override, shared := file(f.policy), file(f.override), file(f.parameters)
	base, head := cmp.Or(file(f.baseParameters), shared), cmp.Or(file(f.headParameters), shared)
	var role []audit.File
	for _, path := range f.deployRole {
		role = append(role, file(path))
	}
	return func(s *audit.Stack) {
		s.Base.Policy, s.Head.Policy = cmp.Or(policy, s.Base.Policy), cmp.Or(policy, s.Head.Policy)
		s.Base.Parameters, s.Head.Parameters, s.Base.DeployRole = base, head, role
		if base.FS != nil || head.FS != nil {
			s.Base.Values, s.Head.Values = nil, nil
		}
		s.OverridePolicy, s.Region, s.Account = override, cmp.Or(f.region, s.Region), cmp.Or(f.account, s.Account)
	}
}
