package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

type files = fixture.Files

func database(name string) string {
	return "Resources:\n  Database:\n    Type: AWS::RDS::DBInstance\n    Properties:\n      Engine: postgres\n      DBName: " + name + "\n"
}

// alarm is a resource whose replacement harms nothing.
func alarm(name string) string {
	return "Resources:\n  Alerts:\n    Type: AWS::CloudWatch::Alarm\n    Properties:\n      AlarmName: " + name + "\n"
}

func many(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format, i)
	}
	return b.String()
}

const (
	allowAll    = `{"Statement": [{"Effect": "Allow", "Principal": "*", "Action": "Update:*", "Resource": "*"}]}`
	denyReplace = `{"Statement": [{"Effect": "Allow", "Principal": "*", "Action": "Update:*", "Resource": "*"},
  {"Effect": "Deny", "Principal": "*", "Action": "Update:Replace", "Resource": "*"}]}`
)

// hosted is a repository on a loopback GitHub.
type hosted struct {
	*fixture.Repo
	*fixture.GitHub
	t *testing.T
}

func host(t *testing.T, base files) hosted {
	t.Helper()
	repo := fixture.NewRepo(t, t.TempDir())
	repo.Git("config", "uploadpack.allowAnySHA1InWant", "true")
	repo.Commit(base)
	h := hosted{repo, fixture.NewGitHub(repo), t}
	t.Cleanup(h.Close)
	return h
}

// noCheckout stands for a depth, in a job with no checkout step.
const noCheckout = -1

// job is a finished step.
type job struct {
	process
	annotations []annotation
	// commands are the names of all other workflow commands that the runner would act on.
	commands []string
	outputs  map[string]string
	summary  string
	report   checker.Report
}

type annotation struct{ level, file, line, message string }

func (h hosted) workspace(commit string, depth int) string {
	dir := h.t.TempDir()
	if depth != noCheckout {
		h.Checkout(dir, commit, depth)
	}
	return dir
}

// sparse makes a workspace as actions/checkout does for its sparse-checkout input.
func (h hosted) sparse(commit, folder string) string {
	h.Git("config", "uploadpack.allowFilter", "true")
	clone := fixture.NewRepo(h.t, h.t.TempDir())
	clone.Git("remote", "add", "origin", "file://"+filepath.ToSlash(h.Dir))
	clone.Git("fetch", "--quiet", "--filter=blob:none", "--depth=2", "origin", commit)
	clone.Git("sparse-checkout", "set", folder)
	clone.Git("checkout", "--quiet", commit)
	return clone.Dir
}

// write puts files in a folder, as an earlier step would.
func write(t *testing.T, dir string, content files) {
	t.Helper()
	for name, text := range content {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(text), 0o755)); err != nil {
			t.Fatal(err)
		}
	}
}

// execute runs a program other than cfn-gate, and skips the test where there is none.
func execute(t *testing.T, dir string, env []string, program string, args ...string) process {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		t.Skip(err)
	}
	return runProgram(t, dir, env, program, args...)
}

// needShell skips a test whose stand-ins are shell scripts.
func needShell(t *testing.T) {
	t.Helper()
	if _, err := os.Stat("/bin/sh"); err != nil {
		t.Skip(err)
	}
}

// pull opens a pull request and runs the action on it, with actions/checkout's default depth.
func (h hosted) pull(change files, env ...string) job {
	h.t.Helper()
	pr := h.OpenPullRequest(change, nil)
	return h.step(h.workspace(pr.Merge, 1), "pull_request", pr.Merge, pr.Payload(), env...)
}

func (h hosted) step(workspace, event, commit string, payload fixture.Payload, env ...string) job {
	h.t.Helper()
	temp := h.t.TempDir()
	return h.finished(start(h.t, workspace, append(h.RunnerEnv(workspace, temp, event, commit, payload), env...), "action"), workspace, temp)
}

// finished reads what a step left behind, and checks what must hold of every step.
func (h hosted) finished(p process, workspace, temp string) job {
	h.t.Helper()
	j := job{process: p, outputs: map[string]string{}}
	j.readLog()
	for line := range strings.Lines(readFile(h.t, temp, "output")) {
		name, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "=")
		j.outputs[name] = value
	}
	j.summary = readFile(h.t, temp, "summary")
	report := j.outputs["report"]
	if !filepath.IsAbs(report) {
		report = filepath.Join(workspace, report)
	}
	written := readFile(h.t, report)
	if err := json.Unmarshal([]byte(written), &j.report); err != nil {
		h.t.Fatal(err)
	}
	if len(j.summary) > 1<<20 || len(j.commands) > 0 || h.Leaks() > 0 || strings.Contains(j.stdout+j.stderr+j.summary+written, fixture.Token) {
		h.t.Errorf("a summary of %d bytes, the commands %q, or a leaked token:\n%s", len(j.summary), j.commands, j.stdout)
	}
	if want := map[string]int{"pass": 0, "fail": 1, "error": 2}[j.outputs["verdict"]]; j.exit != want {
		h.t.Errorf("exit status %d with the verdict %s", j.exit, j.outputs["verdict"])
	}
	return j
}

var commandLine = regexp.MustCompile(`^::(\S*?)(?: (.*?))?::(.*)$`)

// readLog reads both streams as the runner does.
func (j *job) readLog() {
	unescape := func(text string) string {
		plain, _ := url.PathUnescape(text)
		return plain
	}
	for _, line := range strings.FieldsFunc(j.stdout+j.stderr, func(r rune) bool { return r == '\n' || r == '\r' }) {
		switch m := commandLine.FindStringSubmatch(strings.TrimSpace(line)); {
		case m != nil && (m[1] == "error" || m[1] == "warning" || m[1] == "notice"):
			properties := map[string]string{}
			for pair := range strings.SplitSeq(m[2], ",") {
				name, value, _ := strings.Cut(pair, "=")
				properties[name] = unescape(value)
			}
			j.annotations = append(j.annotations, annotation{m[1], properties["file"], properties["line"], unescape(m[3])})
		case m != nil || strings.Contains(line, "##["):
			j.commands = append(j.commands, line)
		}
	}
}

// findings sums a report up as "verdict; stack: severity rule resource, ...".
func findings(report checker.Report) string {
	text := string(report.Verdict)
	for _, stack := range report.Stacks {
		var list []string
		for _, f := range stack.Findings {
			list = append(list, strings.TrimSpace(fmt.Sprint(f.Severity, " ", f.Rule, " ", f.LogicalID)))
		}
		text += strings.TrimSpace("; " + stack.Name + ": " + strings.Join(list, ", "))
	}
	return text
}

func (j job) want(t *testing.T, want string) {
	t.Helper()
	if got := findings(j.report); got != want {
		t.Errorf("got  %s\nwant %s\n%s%s", got, want, j.stdout, j.stderr)
	}
}

// countGit puts a git on the path that records each start and its arguments. It gives the setting, and a way to read them.
func countGit(t *testing.T) (path string, starts func() []string) {
	t.Helper()
	needShell(t)
	dir := t.TempDir()
	script := fmt.Sprintf("#!/bin/sh\necho \"$* $INPUT_TOKEN\" >> '%s/starts'\nPATH='%s' exec git \"$@\"\n", dir, os.Getenv("PATH"))
	if err := os.WriteFile(filepath.Join(dir, "git"), []byte(script), 0o755); err != nil {
		t.Fatal(err)
	}
	return "PATH=" + dir, func() []string { return strings.Split(strings.TrimSpace(readFile(t, dir, "starts")), "\n") }
}
