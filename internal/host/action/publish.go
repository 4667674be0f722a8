package action

import (
	"context"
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
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/report"
)

// publish reports in every way that it can. None of them changes the verdict.
func (s *step) publish() {
	s.moveLines()
	s.view.Link = s.link
	rest, err := s.view.WriteWorkflow(s.log, s.view.Annotations())
	s.logFailure(err)
	s.logFailure(s.AddSummary(s.markdown(runner.MaxSummaryBytes)))
	s.logFailure(s.setOutputs())
	if s.client == nil || s.Input("token") == "" {
		return
	}
	const timeout = 3 * time.Minute
	ctx, cancel := context.WithTimeout(s.ctx, timeout)
	defer cancel()
	if len(rest) > 0 && s.shown != "" {
		s.logFailure(s.client.Annotate(ctx, s.shown, rest))
	}
	s.logFailure(s.updateComment(ctx))
}

// markdown gives the report in at most size bytes. Notes are cut first, so that they never crowd a finding out.
func (s *step) markdown(size int) string {
	// Notes get a small share, since escaping can make one several times longer.
	const notesShare = 64
	room := size / notesShare
	view := s.view
	for i, note := range view.Notes {
		room -= len(note)
		if room < 0 {
			leftOut := fmt.Sprintf("%d more are only in the log.", len(view.Notes)-i)
			view.Notes = append(slices.Clone(view.Notes[:i]), leftOut)
			break
		}
	}
	return view.Markdown(size)
}

// logFailure logs a failure to report.
func (s *step) logFailure(err error) {
	if err == nil {
		return
	}
	advice := ""
	if errors.Is(err, github.ErrForbidden) {
		advice = " That is usual for forks and Dependabot; " +
			"otherwise give the job pull-requests: write and checks: write."
	}
	_, _ = fmt.Fprintf(s.log, "| Not reported everywhere, which leaves the verdict as it is: %s.%s\n",
		report.Plain(err.Error()), advice)
}

// link gives the address of a line on GitHub, or "" if it has none.
func (s *step) link(file string, line int) string {
	server := s.Getenv("GITHUB_SERVER_URL")
	isInRepository := s.head != nil && s.head.ID(file) != ""
	if server == "" || s.shown == "" || !isInRepository {
		return ""
	}
	repository := s.Getenv("GITHUB_REPOSITORY")
	return fmt.Sprintf("%s/%s/blob/%s/%s#L%d", server, repository, url.PathEscape(s.shown), escapePath(file), line)
}

// escapePath escapes more than a URL's path needs, so that no character of a name means something in Markdown.
func escapePath(file string) string {
	segments := strings.Split(file, "/")
	for i, segment := range segments {
		segments[i] = strings.ReplaceAll(url.QueryEscape(segment), "+", "%20")
	}
	return strings.Join(segments, "/")
}

// setOutputs sets every output that it can, and gives the last failure.
func (s *step) setOutputs() error {
	path, lastErr := s.writeReport()
	values := map[string]string{
		"verdict":  string(s.view.Verdict),
		"added":    strconv.Itoa(s.view.Count(audit.Add)),
		"modified": strconv.Itoa(s.view.Count(audit.Modify)),
		"replaced": strconv.Itoa(s.view.Count(audit.Replace)),
		"deleted":  strconv.Itoa(s.view.Count(audit.Delete)),
		"report":   path,
	}
	for _, name := range Outputs {
		if err := s.SetOutput(name, values[name]); err != nil {
			lastErr = err
		}
	}
	return lastErr
}

// writeReport saves the JSON, and gives a path that later steps can open. As an action, that is one
// relative to the workspace, the only kind that works both in a container and outside it.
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
	writeErr := s.view.Write(f, "json")
	// A container runs as root, and later steps do not.
	modeErr := f.Chmod(0o644)
	closeErr := f.Close()
	if err := errors.Join(writeErr, modeErr, closeErr); err != nil {
		return "", err
	}
	if inWorkspace {
		return filepath.Base(f.Name()), nil
	}
	return f.Name(), nil
}
