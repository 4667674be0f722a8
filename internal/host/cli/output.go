package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/cfn-gate/cfn-gate/internal/host/aws"
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/report"
)

// output holds the flags that the commands that check share.
type output struct {
	format, failOn, schemas string
	files                   []string
	// deployed is a flag of only some of them.
	deployed bool
}

func (o *output) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&o.format, "format", "text", "write the report as "+strings.Join(report.Formats, ", "))
	flags.StringArrayVar(&o.files, "output", nil, "also write the report to a file, as `FORMAT=FILE`; may be repeated")
	flags.StringVar(&o.failOn, "fail-on", "error", "block on this `severity`: error, warning or never")
	flags.StringVar(&o.schemas, "schemas", "", "`path` of a folder or zip of newer or private registry schemas")
	offerCompletions(cmd, "format", report.Formats)
	offerCompletions(cmd, "fail-on", []string{"error", "warning", "never"})
}

func offerCompletions(cmd *cobra.Command, flag string, words []string) {
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// report makes a plan, checks it and writes the result.
// If the plan or the check fails, it still writes a document in the format asked for.
func (a *app) report(ctx context.Context, o output, makePlan func() (*plan.Plan, error)) error {
	if err := o.validate(); err != nil {
		return err
	}
	failOn, err := judge.ParseFailOn(o.failOn)
	if err != nil {
		return fmt.Errorf("--fail-on %w", err)
	}
	view := report.View{Report: audit.NoReport(), FailOn: failOn, Release: a.Release}
	view.Err = a.check(ctx, &view, o, makePlan)
	a.verdict = view.Verdict

	onScreen := view
	onScreen.Colour = o.format == "text" && a.wantsColour()
	err = onScreen.Write(a.Stdout, o.format)
	view.WriteFaults(a.Stderr)
	for _, file := range o.files {
		format, path, _ := strings.Cut(file, "=")
		if writeErr := writeReportFile(view, format, path); writeErr != nil {
			err = errors.Join(err, fmt.Errorf("--output: %w", writeErr))
		}
	}
	return err
}

// check makes a plan and checks it, and puts the result in a view.
func (a *app) check(ctx context.Context, view *report.View, o output, makePlan func() (*plan.Plan, error)) error {
	p, err := makePlan()
	if err != nil {
		return err
	}
	p.Options.FailOn = view.FailOn
	if o.schemas != "" {
		p.Options.Schemas = schemas(o.schemas)
	}
	if o.deployed {
		p.Options.Cloud = aws.NewClient()
	}
	if isTerminal(a.Stderr) {
		p.Options.Progress = progress(a.Stderr, time.Now)
	}
	view.Config = p.Config
	view.HasAcceptList = p.HasAcceptList
	view.Notes = p.Notes
	view.TemplateChanges = p.TemplateChanges
	view.Report, err = audit.Check(ctx, p.Stacks, p.Options)
	return err
}

func (a *app) wantsColour() bool {
	return isTerminal(a.Stdout) && a.Getenv("NO_COLOR") == "" && a.Getenv("TERM") != "dumb"
}

func (o *output) validate() error {
	formats := strings.Join(report.Formats, ", ")
	if !slices.Contains(report.Formats, o.format) {
		return fmt.Errorf("--format must be one of %s%s", formats, suggest.Hint(o.format, report.Formats))
	}
	taken := map[string]bool{}
	for _, file := range o.files {
		format, path, _ := strings.Cut(file, "=")
		if !slices.Contains(report.Formats, format) || path == "" {
			hint := suggest.Hint(format, report.Formats)
			return fmt.Errorf("--output %s must be FORMAT=FILE, with one of %s%s", file, formats, hint)
		}
		if taken[filepath.Clean(path)] {
			return fmt.Errorf("--output names %s twice", path)
		}
		taken[filepath.Clean(path)] = true
	}
	return nil
}

func writeReportFile(view report.View, format, path string) error {
	var b bytes.Buffer
	if err := view.Write(&b, format); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, b.Bytes(), 0o644)
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// progress counts stacks on one line, once a check has taken a second, and clears it at the end.
func progress(w io.Writer, now func() time.Time) func(done, total int) {
	start := now()
	shown := false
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
