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
	"github.com/cfn-gate/cfn-gate/internal/read/deployed"
	"github.com/cfn-gate/cfn-gate/internal/report"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// Inputs and Outputs list the names in action.yml.
var (
	Inputs = []string{
		"templates", "stack", "stack-policy", "override-policy", "parameters", "region", "account", "deploy-role",
		"schemas", "config", "base-dir", "head-dir", "fail-on", "comment", "token", "deployed", "change-set",
		"build", "build-command", "build-output",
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
	// builds is set if both sides are to be built.
	builds bool
	// head is the tree that was checked.
	head *source.Tree
	// generated is the folder that the head's templates came from, or nil.
	generated *source.Tree
	// shown is the commit that GitHub shows annotations on, and shownTree its files once they are listed.
	shown     string
	shownTree *source.Tree
	// gaps are the guesses made about what to compare.
	gaps []audit.Gap
}

// Run checks the event that the environment describes, reports on it, and gives the verdict.
func Run(ctx context.Context, getenv func(string) string, log io.Writer, release string) audit.Verdict {
	s := &step{
		Runner:    runner.Runner{Getenv: getenv},
		ctx:       ctx,
		log:       log,
		workspace: cmp.Or(getenv("GITHUB_WORKSPACE"), "."),
		view:      report.View{Report: audit.NoReport(), FailOn: judge.Error, Release: release},
	}
	defer func() {
		if s.git != nil {
			s.git.Close()
		}
	}()
	s.view.Err = s.check()
	s.view.WriteLogs(s.log)
	s.publish()
	return s.view.Verdict
}

// check puts the result of the event in s.view.
func (s *step) check() error {
	// All three run even if one fails, since each is needed to publish the failure.
	eventErr := s.readEvent()
	connectErr := s.connect()
	in, inputErr := s.readInputs()
	if err := cmp.Or(inputErr, eventErr, connectErr); err != nil {
		return err
	}
	if err := s.addRepositories(&in); err != nil {
		return err
	}
	s.head = in.Head.Repository
	s.generated = in.Head.Generated
	beforeQueue := s.branchBeforeQueue()
	if err := s.compare(&s.view, in); err != nil {
		return err
	}
	if beforeQueue == nil || s.view.Verdict != audit.VerdictPass {
		return nil
	}
	in.Base.Repository = beforeQueue
	return s.checkWithEntriesAhead(in)
}

// addRepositories gives the input the event's base and head.
// An event that has none, such as a schedule, will do if the inputs name something else to compare with.
func (s *step) addRepositories(in *plan.Input) error {
	base, head, err := s.revisions()
	hasOtherBase := in.Head.Generated != nil || in.ChangeSet != nil || s.cloud != nil
	if errors.Is(err, errNoBase) && hasOtherBase {
		in.All = in.Head.Generated == nil
		head, err = source.Folder(s.root(), stacks.IsSetting)
		base = head
	}
	in.Base.Repository = base
	in.Head.Repository = head
	return err
}

// checkWithEntriesAhead checks an entry of a merge queue that passes by itself, since its pass can also merge the
// entries ahead of it. The result replaces s.view only if it is no pass.
func (s *step) checkWithEntriesAhead(in plan.Input) error {
	together := s.view
	together.Report = audit.NoReport()
	err := s.compare(&together, in)
	if together.Verdict != audit.VerdictPass {
		together.Notes = append(together.Notes, "This entry passes by itself. "+
			"The report is of it together with the entries ahead of it in the merge queue.")
		s.view = together
	}
	return err
}

// compare checks one base against one head, and puts the result in a view.
func (s *step) compare(view *report.View, in plan.Input) error {
	p, err := plan.Make(in)
	if err != nil {
		return err
	}
	schemas, err := s.pathInside(s.workspace, "schemas", s.Input("schemas"))
	if err != nil {
		return err
	}
	if schemas != "" {
		p.Options.Schemas = audit.File{FS: source.Confined(s.workspace), Path: schemas}
	}
	p.Options.FailOn = view.FailOn
	p.Options.Gaps = append(p.Options.Gaps, s.gaps...)
	p.Options.Cloud = s.cloud
	view.Config = p.Config
	view.HasAcceptList = p.HasAcceptList
	view.Notes = p.Notes
	view.TemplateChanges = p.TemplateChanges
	view.Report, err = audit.Check(s.ctx, p.Stacks, p.Options)
	return err
}

// addGap reports a guess about what to compare. A finding that is on no file goes on the workflow.
func (s *step) addGap(finding judge.Finding) {
	if finding.Pos.File == "" {
		finding.Pos.File = s.workflowFile()
	}
	s.gaps = append(s.gaps, audit.Gap{File: finding.Pos.File, Finding: finding})
}

// workflowFile takes the path out of "owner/name/.github/workflows/gate.yml@refs/heads/main".
func (s *step) workflowFile() string {
	reference := strings.TrimPrefix(s.Getenv("GITHUB_WORKFLOW_REF"), s.Getenv("GITHUB_REPOSITORY")+"/")
	file, _, _ := strings.Cut(reference, "@")
	return cmp.Or(file, ".github/workflows")
}

// connect opens the two sources of commits, either of which may be missing: a checkout, and the API.
func (s *step) connect() error {
	s.git = s.findCheckout()
	apiURL := s.Getenv("GITHUB_API_URL")
	if apiURL == "" {
		s.store = source.NewStore(s.ctx, s.git, nil)
		return nil
	}
	timeout, err := time.ParseDuration(cmp.Or(s.Getenv("CFN_GATE_API_TIMEOUT"), github.DefaultTimeout.String()))
	if err != nil {
		return fmt.Errorf("CFN_GATE_API_TIMEOUT: %w", err)
	}
	s.client, err = github.NewClient(apiURL, s.Getenv("GITHUB_REPOSITORY"), s.Input("token"), timeout)
	if err != nil {
		return err
	}
	s.store = source.NewStore(s.ctx, s.git, s.client)
	return nil
}
