package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/report"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

type acceptFlags struct {
	checkFlags
	reason string
}

func (a *app) acceptCommand() *cobra.Command {
	var f acceptFlags
	cmd := &cobra.Command{
		Use:   "accept --reason TEXT",
		Short: "Add the entries that accept what now blocks to the configuration",
		Long: "Accept runs check, with the same flags, and adds to " + config.Names[0] + " the fewest entries that\n" +
			"accept the findings that block. They count only in this change.",
		Example: "  cfn-gate accept --reason 'the table is empty'\n" +
			"  cfn-gate accept --stack 'Dev-*' --reason 'test data only'",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return a.accept(cmd.Context(), &f)
		},
	}
	f.register(cmd)
	f.registerInputs(cmd)
	cmd.Flags().StringVar(&f.reason, "reason", "", "why the findings are meant, as `text` for the reviewer")
	return cmd
}

func (a *app) accept(ctx context.Context, f *acceptFlags) error {
	reason := strings.TrimSpace(f.reason)
	if reason == "" {
		return errors.New("accept needs --reason, which tells the reviewer why the findings are meant")
	}
	if err := f.validate(); err != nil {
		return err
	}
	git, err := openGit(ctx)
	if err != nil {
		return err
	}
	defer git.Close()
	p, err := f.plan(ctx, git, a.Getenv)
	if err != nil {
		return err
	}
	entries, err := a.entriesFor(ctx, f.output, *p)
	if err != nil {
		return err
	}
	result := acceptance{file: p.Config, isBlocked: len(entries) > 0}
	for i := range entries {
		entries[i].Reason = freshReason(p, entries[i], reason)
		result.isRepeat = result.isRepeat || entries[i].Reason != reason
	}
	if result.isBlocked {
		result.added, err = addEntries(ctx, git.Root, p.Config, entries)
		if err != nil {
			return err
		}
	}
	p.Options.Accept = append(p.Options.Accept, entries...)
	return a.reportAcceptance(ctx, f.output, p, result)
}

// entriesFor gives the entries that let a plan pass. Accepting a failure brings out the losses that it kept the update
// from reaching, so it checks again until nothing blocks.
func (a *app) entriesFor(ctx context.Context, o output, p plan.Plan) ([]audit.Acceptance, error) {
	// No configuration has this reason, since its reasons are trimmed.
	const onTrial = " on trial"
	failOn, err := judge.ParseFailOn(o.failOn)
	if err != nil {
		return nil, fmt.Errorf("--fail-on %w", err)
	}
	p.Options.Accept = slices.Clone(p.Options.Accept)
	for {
		view := report.View{FailOn: failOn}
		err := a.check(ctx, &view, o, func() (*plan.Plan, error) { return &p, nil })
		if err != nil {
			return nil, err
		}
		if view.Verdict == audit.VerdictPass {
			return view.Acceptances(func(f audit.Finding) bool { return f.Accepted == onTrial }), nil
		}
		for _, entry := range exactEntries(view) {
			entry.Reason = onTrial
			if slices.Contains(p.Options.Accept, entry) {
				return nil, fmt.Errorf("no entry can accept the %s of %s", entry.Rule, entry.Stack)
			}
			p.Options.Accept = append(p.Options.Accept, entry)
		}
	}
}

// exactEntries gives an entry with no pattern for each rule and resource that blocks.
func exactEntries(view report.View) []audit.Acceptance {
	var entries []audit.Acceptance
	for _, stack := range view.Stacks {
		for _, finding := range stack.Findings {
			entry := audit.Acceptance{Stack: stack.Name, Resource: finding.LogicalID, Rule: finding.Rule}
			if finding.Blocks(view.FailOn) && !slices.Contains(entries, entry) {
				entries = append(entries, entry)
			}
		}
	}
	return entries
}

// freshReason numbers a reason if the base has the very same entry, which would not count.
func freshReason(p *plan.Plan, entry audit.Acceptance, reason string) string {
	entry.Reason = reason
	for n := 2; !p.IsFresh(config.Acceptance(entry)); n++ {
		entry.Reason = fmt.Sprintf("%s (%d)", reason, n)
	}
	return entry.Reason
}

// addEntries writes to the work tree's configuration the entries that it lacks, and lists them.
func addEntries(ctx context.Context, root, file string, entries []audit.Acceptance) ([]config.Acceptance, error) {
	data, err := readOrStartConfig(root, file)
	if err != nil {
		return nil, err
	}
	current, err := config.Read(file, data, rules.Names())
	if err != nil {
		return nil, err
	}
	var added []config.Acceptance
	var items []config.Item
	for _, entry := range entries {
		written := config.Acceptance(entry)
		if !slices.Contains(current.Accept, written) {
			added = append(added, written)
			items = append(items, written.Item())
		}
	}
	if len(added) > 0 {
		data, err = config.Append(file, data, "accept", items)
		if err != nil {
			return nil, err
		}
		if err := writeInside(root, file, data); err != nil {
			return nil, err
		}
	}
	return added, refuseIgnored(ctx, file)
}

// refuseIgnored fails if a check would not see a file. It opens git anew, which remembers the work tree's files.
func refuseIgnored(ctx context.Context, file string) error {
	git, err := openGit(ctx)
	if err != nil {
		return err
	}
	defer git.Close()
	tree, err := workTree(ctx, git)
	if err == nil && tree.ID(file) == "" {
		return fmt.Errorf("%s has the entries, but git ignores it, so no check reads them", file)
	}
	return err
}

// readOrStartConfig gives the text of the configuration, or that of a new one.
func readOrStartConfig(root, file string) ([]byte, error) {
	repository := source.Confined(root)
	if _, err := fs.Lstat(repository, file); errors.Is(err, fs.ErrNotExist) {
		return []byte("version: 1\n"), nil
	}
	return template.File{FS: repository, Path: file, Name: file}.Load()
}

// writeInside writes a file. No link can lead it out of dir.
func writeInside(dir, file string, data []byte) error {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	return errors.Join(root.WriteFile(file, data, 0o644), root.Close())
}

// acceptance is what accept did.
type acceptance struct {
	file  string
	added []config.Acceptance
	// isBlocked is set if the check blocked before, and isRepeat if a reason had to be numbered.
	isBlocked, isRepeat bool
}

// reportAcceptance says what was written, and checks with the new entries. As text that is all that is printed.
// In another format standard output has the report, so the words go to standard error.
func (a *app) reportAcceptance(ctx context.Context, o output, p *plan.Plan, result acceptance) error {
	checker := *a
	words := a.Stderr
	if o.format == "text" {
		words = a.Stdout
		checker.Stdout = io.Discard
	}
	err := checker.report(ctx, o, func() (*plan.Plan, error) { return p, nil })
	a.verdict = checker.verdict
	lines := result.lines()
	if a.verdict != audit.VerdictPass {
		lines = append(lines, "The check still does not pass; cfn-gate check says why.")
	}
	for _, line := range lines {
		_, writeErr := fmt.Fprintln(words, report.Plain(line))
		err = errors.Join(err, writeErr)
	}
	return err
}

func (r acceptance) lines() []string {
	if !r.isBlocked {
		return []string{"Nothing blocks, so nothing was added."}
	}
	if len(r.added) == 0 {
		return []string{r.file + " has the entries already. Commit it."}
	}
	lines := []string{"Added to " + r.file + ":"}
	isAccepted := map[string]bool{}
	for _, entry := range r.added {
		lines = append(lines, "  - "+entry.Item().String())
		isAccepted[entry.Rule] = true
	}
	if r.isRepeat {
		lines = append(lines, "The base has the same entry, which no longer counts, so the reason has a number.")
	}
	if isAccepted[rules.PolicyDenied.Name] {
		lines = append(lines, "Accepting policy-denied does not make the deployment succeed: "+
			"CloudFormation denies it unless the stack policy is overridden.")
	}
	if isAccepted[rules.UpdateFails.Name] {
		lines = append(lines, "Accepting update-fails does not make the deployment succeed: "+
			"it fails unless the cause is removed first.")
	}
	return append(lines, "Commit the file with this change. The entries count in no later one.")
}
