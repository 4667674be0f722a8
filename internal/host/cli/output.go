package cli

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/internal/host/aws"
	"github.com/cfn-gate/cfn-gate/internal/judge"

	"github.com/spf13/cobra"
	"golang.org/x/term"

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
	for name, words := range map[string][]string{"format": report.Formats, "fail-on": {"error", "warning", "never"}} {
		_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // fails only for a flag that does not exist
	}
}

// report makes a plan, checks it and writes the result. A fault in either still gives a document in the format asked for.
func (a *app) report(ctx context.Context, o output, makePlan func() (*plan.Plan, error)) error {
	if err := o.validate(); err != nil {
		return err
	}
	failOn, err := judge.ParseFailOn(o.failOn)
	if err != nil {
		return fmt.Errorf("--fail-on %w", err)
	}
	view := report.View{
		Report: audit.NoReport(), FailOn: failOn, Release: a.Release,
		Colour: o.format == "text" && isTerminal(a.Stdout) && a.Getenv("NO_COLOR") == "" && a.Getenv("TERM") != "dumb",
	}
	var p *plan.Plan
	if p, view.Err = makePlan(); view.Err == nil {
		if p.Options.FailOn = failOn; o.schemas != "" {
			p.Options.Schemas = schemas(o.schemas)
		}
		if o.deployed {
			p.Options.Cloud = aws.NewClient()
		}
		if isTerminal(a.Stderr) {
			p.Options.Progress = progress(a.Stderr, time.Now)
		}
		view.Config = p.Config
		view.Accepts = p.Accepts
		view.Notes = p.Notes
		view.TemplateChanges = p.TemplateChanges
		view.Report, view.Err = audit.Check(ctx, p.Stacks, p.Options)
	}
	a.verdict = view.Verdict
	err = view.Write(a.Stdout, o.format)
	view.WriteFaults(a.Stderr)
	view.Colour = false
	for _, file := range o.files {
		format, path, _ := strings.Cut(file, "=")
		err = errors.Join(err, writeFile(view, format, path))
	}
	return err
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
			return fmt.Errorf("--output %s must be FORMAT=FILE, with one of %s%s", file, formats, suggest.Hint(format, report.Formats))
		} else if taken[filepath.Clean(path)] {
			return fmt.Errorf("--output names %s twice", path)
		}
		taken[filepath.Clean(path)] = true
	}
	return nil
}

func writeFile(view report.View, format, path string) error {
	var b bytes.Buffer
	if err := cmp.Or(view.Write(&b, format), os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, b.Bytes(), 0o644)); err != nil {
		return fmt.Errorf("--output: %w", err)
	}
	return nil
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
