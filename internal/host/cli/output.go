package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/report"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
)

// output holds the flags that diff and check share.
type output struct{ format, failOn, schemas string }

func (o *output) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&o.format, "format", "text", "write the report as "+strings.Join(report.Formats, ", "))
	flags.StringVar(&o.failOn, "fail-on", "error", "block on this `severity`: error, warning or never")
	flags.StringVar(&o.schemas, "schemas", "", "`path` of a folder or zip of newer or private registry schemas")
	for name, words := range map[string][]string{"format": report.Formats, "fail-on": {"error", "warning", "never"}} {
		_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // fails only for a flag that does not exist
	}
}

// report makes a plan, checks it and writes the result. A fault in either still gives a document in the format asked for.
func (a *app) report(ctx context.Context, o output, makePlan func() (*stacks.Plan, error)) error {
	if !slices.Contains(report.Formats, o.format) {
		return fmt.Errorf("--format must be one of %s%s", strings.Join(report.Formats, ", "), suggest.Hint(o.format, report.Formats))
	}
	failOn, err := config.FailOn(o.failOn)
	if err != nil {
		return fmt.Errorf("--fail-on %w", err)
	}
	view := report.View{
		Report: audit.NoReport(), FailOn: failOn, Release: a.Release,
		Colour: o.format == "text" && isTerminal(a.Stdout) && a.Getenv("NO_COLOR") == "" && a.Getenv("TERM") != "dumb",
	}
	var p *stacks.Plan
	if p, view.Err = makePlan(); view.Err == nil {
		if p.Options.FailOn = failOn; o.schemas != "" {
			p.Options.Schemas = schemas(o.schemas)
		}
		if isTerminal(a.Stderr) {
			p.Options.Progress = progress(a.Stderr, time.Now)
		}
		view.Config, view.Accepts, view.Notes = p.Config, p.Accepts, p.Notes
		view.Report, view.Err = audit.Check(ctx, p.Stacks, p.Options)
	}
	a.verdict = view.Verdict
	err = view.Write(a.Stdout, o.format)
	view.WriteFaults(a.Stderr)
	return err
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// progress counts stacks on one line, once a check has taken a second, and clears it at the end.
func progress(w io.Writer, now func() time.Time) func(done, total int) {
	start, shown := now(), false
	return func(done, total int) {
		switch {
		case done == total && shown:
			_, _ = io.WriteString(w, "\r\x1b[K")
		case done < total && now().Sub(start) > time.Second:
			_, _ = fmt.Fprintf(w, "\rChecked %d of %d stacks", done, total)
			shown = true
		}
	}
}
