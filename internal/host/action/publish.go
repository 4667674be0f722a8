package action

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/internal/host/github"
	"github.com/cfn-gate/cfn-gate/internal/host/runner"
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/report"
)

// publish reports in every way that it can. None of them changes the verdict.
func (s *step) publish() {
	s.moveLines()
	s.view.Link = s.link
	rest, err := s.view.WriteWorkflow(s.log, s.view.Annotations())
	s.mention(err)
	s.mention(s.AddSummary(s.view.Markdown(runner.SummaryBytes)))
	s.mention(s.setOutputs())
	if s.client == nil || s.Input("token") == "" {
		return
	}
	const patience = 3 * time.Minute
	ctx, cancel := context.WithTimeout(s.ctx, patience)
	defer cancel()
	if len(rest) > 0 && s.shown != "" {
		s.mention(s.client.Annotate(ctx, s.shown, rest))
	}
	if pr := s.event.PullRequest; pr != nil && s.comment {
		marker, body := s.marker(), ""
		if s.hasNews() {
			body = s.view.Markdown(github.CommentBytes - len(marker) - 1)
		}
		s.mention(s.client.SetComment(ctx, pr.Number, marker, body))
	}
}

// mention logs a failure to report.
func (s *step) mention(err error) {
	if err == nil {
		return
	}
	advice := ""
	if errors.Is(err, github.ErrForbidden) {
		advice = " That is usual for forks and Dependabot; otherwise give the job pull-requests: write and checks: write."
	}
	_, _ = fmt.Fprintf(s.log, "| Not reported everywhere, which leaves the verdict as it is: %s.%s\n", report.Plain(err.Error()), advice)
}

// hasNews reports whether there is anything to comment on. A remark on an unchanged policy would come on every pull request.
func (s *step) hasNews() bool {
	return s.view.Err != nil || slices.ContainsFunc(s.view.Stacks, func(stack audit.StackReport) bool {
		return slices.ContainsFunc(stack.Findings, func(f audit.Finding) bool {
			return f.Rule != rules.PolicyIneffective.Name || f.Severity != judge.Notice
		})
	})
}

// marker starts the comment. Jobs that check different things each keep their own.
func (s *step) marker() string {
	var scope []string
	for _, name := range Inputs {
		// action.yml gives these three defaults, and they do not change what is found.
		if name != "token" && name != "comment" && name != "fail-on" {
			scope = append(scope, s.Input(name))
		}
	}
	if strings.Join(scope, "") == "" {
		return "<!-- cfn-gate -->"
	}
	return fmt.Sprintf("<!-- cfn-gate %.6x -->", sha256.Sum256([]byte(strings.Join(scope, "\x00"))))
}

func (s *step) link(file string, line int) string {
	server, repository := s.Getenv("GITHUB_SERVER_URL"), s.Getenv("GITHUB_REPOSITORY")
	if server == "" || s.shown == "" || s.head == nil || s.head.ID(file) == "" {
		return ""
	}
	steps := strings.Split(file, "/")
	for i := range steps {
		steps[i] = strings.ReplaceAll(url.QueryEscape(steps[i]), "+", "%20")
	}
	return fmt.Sprintf("%s/%s/blob/%s/%s#L%d", server, repository, url.PathEscape(s.shown), strings.Join(steps, "/"), line)
}

func (s *step) setOutputs() error {
	path, err := s.writeReport()
	values := map[string]string{"verdict": string(s.view.Verdict), "report": path}
	for name, action := range map[string]audit.Action{"added": audit.Add, "modified": audit.Modify, "replaced": audit.Replace, "deleted": audit.Delete} {
		values[name] = strconv.Itoa(s.view.Count(action))
	}
	for _, name := range Outputs {
		err = cmp.Or(s.SetOutput(name, values[name]), err)
	}
	return err
}

// containerWorkspace is where the runner mounts the workspace for a Docker action.
const containerWorkspace = "/github/workspace"

// writeReport saves the JSON, and gives a path that later steps can open. From a container, only one relative to the workspace is that.
func (s *step) writeReport() (string, error) {
	folder := s.Getenv("RUNNER_TEMP")
	if folder == "" || s.workspace == containerWorkspace {
		folder = s.workspace
	}
	f, err := os.CreateTemp(folder, "cfn-gate-report-*.json")
	if err != nil {
		return "", err
	}
	// The container runs as root, and later steps do not.
	if err := errors.Join(s.view.Write(f, "json"), f.Chmod(0o644), f.Close()); err != nil {
		return "", err
	}
	if s.workspace == containerWorkspace {
		return filepath.Base(f.Name()), nil
	}
	return f.Name(), nil
}
