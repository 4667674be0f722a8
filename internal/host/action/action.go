// Package action is cfn-gate as a step of a GitHub workflow.
package action

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/internal/host/github"
	"github.com/cfn-gate/cfn-gate/internal/host/runner"
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/deployed"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/report"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// Inputs and Outputs list the names in action.yml.
var (
	Inputs = []string{
		"templates", "stack", "stack-policy", "override-policy", "parameters", "region", "account", "deploy-role", "schemas",
		"config", "base-dir", "head-dir", "fail-on", "comment", "token", "deployed", "change-set",
	}
	Outputs = []string{"verdict", "added", "modified", "replaced", "deleted", "report"}
)

// step is one run of the action.
type step struct {
	runner.Runner
	ctx       context.Context //nolint:containedctx // a step is one call, split into methods
	log       io.Writer
	workspace string
	event     event
	git       *source.Git
	client    *github.Client
	store     *source.Store
	view      report.View
	comment   commentMode
	// cloud is nil unless AWS is to be asked.
	cloud deployed.Cloud
	// head is the tree that was checked, and generated the folder that its templates came from, if any.
	head, generated *source.Tree
	// shown is the commit that GitHub shows annotations on, and shownTree its files once they are listed.
	shown     string
	shownTree *source.Tree
	// gaps are the guesses made about what to compare.
	gaps []audit.Gap
}

// Run checks the event that the environment describes, reports on it, and gives the verdict.
func Run(ctx context.Context, getenv func(string) string, log io.Writer, release string) audit.Verdict {
	s := &step{Runner: runner.Runner{Getenv: getenv}, ctx: ctx, log: log, workspace: cmp.Or(getenv("GITHUB_WORKSPACE"), ".")}
	s.view = report.View{Report: audit.NoReport(), Release: release}
	defer func() {
		if s.git != nil {
			s.git.Close()
		}
	}()
	s.view.Err = s.check()
	s.publish()
	return s.view.Verdict
}

func (s *step) check() error {
	unready := cmp.Or(s.readEvent(), s.connect())
	in, err := s.readInputs()
	if err = cmp.Or(err, unready); err != nil {
		return err
	}
	in.Base.Repository, in.Head.Repository, err = s.revisions()
	if errors.Is(err, errNoBase) && (in.Head.Generated != nil || in.ChangeSet != nil || s.cloud != nil) {
		in.All = in.Head.Generated == nil
		in.Head.Repository, err = source.Folder(s.root(), stacks.IsSetting)
		in.Base.Repository = in.Head.Repository
	}
	if err != nil {
		return err
	}
	s.head, s.generated = in.Head.Repository, in.Head.Generated
	beforeQueue := s.beforeQueue()
	if err := s.judge(&s.view, in); err != nil || beforeQueue == nil || s.view.Verdict != audit.VerdictPass {
		return err
	}
	// The entry passes by itself, but its pass can also merge the entries ahead of it.
	whole := s.view
	in.Base.Repository, whole.Report = beforeQueue, audit.NoReport()
	if err = s.judge(&whole, in); whole.Verdict != audit.VerdictPass {
		whole.Notes = append(whole.Notes, "This entry passes by itself. The report is of it together with the entries ahead of it in the merge queue.")
		s.view = whole
	}
	return err
}

// judge checks one comparison, and puts the result in a view.
func (s *step) judge(view *report.View, in plan.Input) error {
	p, err := plan.Make(in)
	if err != nil {
		return err
	}
	if name, err := s.path("schemas", s.Input("schemas"), s.workspace); err != nil {
		return err
	} else if name != "" {
		p.Options.Schemas = audit.File{FS: source.Confined(s.workspace), Path: name}
	}
	p.Options.FailOn, p.Options.Gaps = view.FailOn, append(p.Options.Gaps, s.gaps...)
	p.Options.Cloud = s.cloud
	view.Config = p.Config
	view.Accepts = p.Accepts
	view.Notes = p.Notes
	view.TemplateChanges = p.TemplateChanges
	view.Report, err = audit.Check(s.ctx, p.Stacks, p.Options)
	return err
}

// gap reports a guess about a file, or about the event if file is "". Then the workflow is the place to mend it.
func (s *step) gap(file string, severity judge.Severity, lines ...string) {
	workflow, _, _ := strings.Cut(strings.TrimPrefix(s.Getenv("GITHUB_WORKFLOW_REF"), s.Getenv("GITHUB_REPOSITORY")+"/"), "@")
	file = cmp.Or(file, workflow, ".github/workflows")
	s.gaps = append(s.gaps, audit.Gap{
		File:    file,
		Finding: judge.Finding{Rule: rules.NotAnalysed, Severity: severity, Pos: template.Pos{File: file}, Lines: lines},
	})
}

func (s *step) connect() error {
	s.git = s.findCheckout()
	var remote source.Remote
	if api := s.Getenv("GITHUB_API_URL"); api != "" {
		timeout, err := time.ParseDuration(cmp.Or(s.Getenv("CFN_GATE_API_TIMEOUT"), github.DefaultTimeout.String()))
		if err != nil {
			return fmt.Errorf("CFN_GATE_API_TIMEOUT: %w", err)
		}
		if s.client, err = github.NewClient(api, s.Getenv("GITHUB_REPOSITORY"), s.Input("token"), timeout); err != nil {
			return err
		}
		remote = s.client
	}
	s.store = source.NewStore(s.ctx, s.git, remote)
	return nil
}
