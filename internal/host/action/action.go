// Package action is cfn-gate as a step of a GitHub workflow.
package action

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/internal/host/github"
	"github.com/cfn-gate/cfn-gate/internal/host/runner"
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/report"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/config"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// Inputs and Outputs list the names in action.yml.
var (
	Inputs = []string{
		"templates", "stack", "stack-policy", "override-policy", "parameters", "region", "account", "deploy-role", "schemas",
		"config", "base-dir", "head-dir", "fail-on", "comment", "token",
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
	comment   bool
	// head is the tree that was checked, and shown the commit that GitHub shows annotations on.
	head  *source.Tree
	shown string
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
	in, err := s.readInputs()
	if err = cmp.Or(err, s.readEvent(), s.connect()); err != nil {
		return err
	}
	in.Base.Repository, in.Head.Repository, err = s.revisions()
	if errors.Is(err, errNoBase) && in.Head.Generated != nil {
		in.Head.Repository, err = source.Folder(s.workspace, stacks.IsSetting)
		in.Base.Repository = in.Head.Repository
	}
	if err != nil {
		return err
	}
	s.head = in.Head.Repository
	p, err := stacks.Make(in)
	if err != nil {
		return err
	}
	if name := s.Input("schemas"); name != "" {
		clean, err := s.path("schemas", name)
		if err != nil {
			return err
		}
		p.Options.Schemas = audit.File{FS: source.Confined(s.workspace), Path: clean}
	}
	p.Options.FailOn, s.view.Config, s.view.Notes = s.view.FailOn, p.Config, append(s.view.Notes, p.Notes...)
	s.view.Accepts = p.Accepts
	s.view.Report, err = audit.Check(s.ctx, p.Stacks, p.Options)
	return err
}

func (s *step) connect() error {
	// A folder with no repository in it must not be taken for part of one above it.
	if _, err := os.Stat(filepath.Join(s.workspace, ".git")); err == nil {
		s.git, _ = source.OpenGit(s.ctx, s.workspace, source.GitOptions{InWorkflow: true}) // without git, the API serves
	}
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

func (s *step) readInputs() (in stacks.Input, err error) {
	s.view.FailOn = judge.Error
	if s.comment, err = s.Flag("comment", true); err != nil {
		return in, err
	}
	if s.view.FailOn, err = config.FailOn(cmp.Or(s.Input("fail-on"), "error")); err != nil {
		return in, fmt.Errorf("the input fail-on %w", err)
	}
	in.Stack, in.Defaults.Region, in.Defaults.Account = s.Input("stack"), s.Input("region"), s.Input("account")
	if problem := config.CheckPlace(in.Defaults.Region, in.Defaults.Account); problem != "" {
		return in, errors.New("in the inputs, " + problem)
	}
	for _, input := range []struct {
		name string
		into *string
	}{
		{"stack-policy", &in.Defaults.Policy}, {"override-policy", &in.Defaults.OverridePolicy}, {"parameters", &in.Defaults.Parameters},
		{"deploy-role", &in.Defaults.DeployRole}, {"config", &in.Config},
	} {
		if *input.into, err = s.path(input.name, s.Input(input.name)); err != nil {
			return in, err
		}
	}
	for _, pattern := range splitPatterns(s.Input("templates")) {
		if path.Clean(pattern) == "." {
			pattern = "**"
		}
		if pattern, err = s.path("templates", pattern); err != nil {
			return in, err
		}
		in.Templates = append(in.Templates, pattern)
	}
	if (s.Input("base-dir") == "") != (s.Input("head-dir") == "") {
		return in, errors.New("the inputs base-dir and head-dir go together")
	}
	return in, cmp.Or(in.Base.UseFolder(s.workspace, s.Input("base-dir")), in.Head.UseFolder(s.workspace, s.Input("head-dir")))
}

// path gives an input as a path in the repository. The runner may have made it absolute.
func (s *step) path(input, text string) (string, error) {
	if text == "" {
		return "", nil
	}
	clean, ok := config.CleanPath(strings.TrimPrefix(text, s.workspace+"/"))
	if !ok {
		return "", fmt.Errorf("the input %s must be a path inside the repository, relative to its root, and is %s", input, text)
	}
	return clean, nil
}

// splitPatterns splits at line ends, and at commas outside braces.
func splitPatterns(text string) []string {
	depth := 0
	patterns := strings.FieldsFunc(text, func(r rune) bool {
		depth += map[rune]int{'{': 1, '}': -1}[r]
		return r == '\n' || r == ',' && depth == 0
	})
	for i := range patterns {
		patterns[i] = strings.TrimSpace(patterns[i])
	}
	return slices.DeleteFunc(patterns, func(pattern string) bool { return pattern == "" })
}
