// Package cli is the command line.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cfn-gate/cfn-gate/internal/host/action"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/report"
	"github.com/cfn-gate/cfn-gate/internal/report/explain"
)

// Process is what a command may use of its process.
type Process struct {
	Args           []string
	Stdout, Stderr io.Writer
	Getenv         func(string) string
	// Release is the version that a release build was given, or "".
	Release string
}

type app struct {
	Process
	verdict audit.Verdict
}

// The exit statuses.
const (
	statusPassed        = 0
	statusBlocked       = 1
	statusCouldNotCheck = 2
)

// Run runs a command, and gives its exit status.
func Run(ctx context.Context, p Process) int {
	a := &app{Process: p, verdict: audit.VerdictPass}
	if info, ok := debug.ReadBuildInfo(); ok && a.Release == "" {
		a.Release = info.Main.Version
	}
	if err := a.root().ExecuteContext(ctx); err != nil {
		// Cobra puts its suggestions on lines of their own.
		oneLine := strings.Join(strings.Fields(err.Error()), " ")
		_, _ = fmt.Fprintln(p.Stderr, "cfn-gate: "+report.Plain(oneLine))
		return statusCouldNotCheck
	}
	switch a.verdict {
	case audit.VerdictPass:
		return statusPassed
	case audit.VerdictFail:
		return statusBlocked
	default:
		return statusCouldNotCheck
	}
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "cfn-gate",
		Short: "Say what a CloudFormation update will do, and block it if it loses data or breaks the stack policy",
		Long: "cfn-gate says what a CloudFormation update will do, and blocks it if the stack policy\n" +
			"would deny it or data would be lost. It needs no AWS credentials.\n\n" +
			"Exit status: 0 passed, 1 blocked, 2 could not check.",
		Example: "  cfn-gate init\n  cfn-gate check\n" +
			"  cfn-gate diff deployed.yaml template.yaml --policy stack-policy.json\n" +
			"  cfn-gate explain AWS::RDS::DBInstance",
		Version:       a.Release,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetArgs(a.Args)
	root.SetOut(a.Stdout)
	root.SetErr(a.Stderr)
	root.SetVersionTemplate("cfn-gate {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(
		a.checkCommand(),
		a.acceptCommand(),
		a.diffCommand(),
		a.changeSetCommand(),
		a.stacksCommand(),
		a.initCommand(),
		a.explainCommand(),
		a.actionCommand(),
		a.versionCommand(),
	)
	return root
}

func (a *app) actionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "action",
		Short: "Run as a step of a GitHub workflow",
		Long: "Action is the entry point of the GitHub Action. It reads the runner's environment;\n" +
			"action.yml lists its inputs and outputs.",
		Args: cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			a.verdict = action.Run(cmd.Context(), a.Getenv, a.Stdout, a.Release)
		},
	}
}

// flagError adds the nearest flag to the error for one that does not exist.
func flagError(cmd *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	return fmt.Errorf("%w%s", err, suggest.Hint("--"+unknown.GetSpecifiedName(), names))
}

func (a *app) explainCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "explain [RULE|TYPE]",
		Short:   "Explain a rule, or say what replaces a resource type",
		Args:    cobra.MaximumNArgs(1),
		Example: "  cfn-gate explain\n  cfn-gate explain data-loss\n  cfn-gate explain AWS::DynamoDB::Table",
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return append(rules.Names(), spec.NewCatalog().Names()...), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			text, err := explain.Topic(strings.Join(args, ""), spec.NewCatalog())
			cmd.Print(text)
			return err
		},
	}
}
