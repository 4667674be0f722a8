package action

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/cfn-gate/cfn-gate/internal/host/github"
	"github.com/cfn-gate/cfn-gate/internal/host/runner"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/report"
)

// publish reports in every way that it can. None of them changes the verdict.
func (s *step) publish() {
	s.moveLines()
	s.view.Link = s.link
	rest, err := s.view.WriteWorkflow(s.log, s.view.Annotations())
	s.mention(err)
	s.mention(s.AddSummary(s.markdown(runner.SummaryBytes)))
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
	s.mention(s.updateComment(ctx))
}

// markdown gives the report in at most size bytes. Notes are cut first, so that they never crowd a finding out.
func (s *step) markdown(size int) string {
	view, room := s.view, size/64 // escaping can make a note several times longer
	for i, note := range view.Notes {
		if room -= len(note); room < 0 {
			view.Notes = append(view.Notes[:i:i], fmt.Sprintf("%d more are only in the log.", len(view.Notes)-i))
			break
		}
	}
	return view.Markdown(size)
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

// writeReport saves the JSON, and gives a path that later steps can open. As an action, that is one
// relative to the workspace, the only kind that holds both in a container and outside it.
func (s *step) writeReport() (string, error) {
	folder := s.Getenv("RUNNER_TEMP")
	inWorkspace := s.workspace == containerWorkspace || s.Getenv("CFN_GATE_LAUNCHED") != ""
	if folder == "" || inWorkspace {
		folder = s.workspace
	}
	f, err := os.CreateTemp(folder, "cfn-gate-report-*.json")
	if err != nil {
		return "", err
	}
	// A container runs as root, and later steps do not.
	if err := errors.Join(s.view.Write(f, "json"), f.Chmod(0o644), f.Close()); err != nil {
		return "", err
	}
	if inWorkspace {
		return filepath.Base(f.Name()), nil
	}
	return f.Name(), nil
}
