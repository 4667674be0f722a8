package build

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

const (
	// maxLogBytes and maxLogLines bound the end of a log that is kept, and that is shown.
	maxLogBytes = 16 << 10
	maxLogLines = 30
	// stopDelay is how long a build may take to end once it is told to, or keep its output open once it has ended.
	stopDelay = 3 * time.Second
)

// Failure is a command of a build that failed.
type Failure struct {
	Command string
	Err     error
	// Log is the end of what it wrote, a line each.
	Log []string
}

func (f *Failure) Error() string {
	return fmt.Sprintf("%s ends with %v", f.Command, f.Err)
}

// Details gives the lines that are shown below the error.
func (f *Failure) Details() []string {
	return f.Log
}

// run runs a command line in a shell, in a folder of the side. Its output goes nowhere but into a failure.
func (w *workspace) run(ctx context.Context, folder, line string, env []string) error {
	cmd := shellCommand(ctx, line)
	cmd.Dir = w.path(folder)
	cmd.Env = append(slices.Clip(env), "PWD="+cmd.Dir)
	cmd.WaitDelay = stopDelay
	var log tail
	cmd.Stdout = &log
	cmd.Stderr = &log
	err := cmd.Run()
	if ctx.Err() != nil {
		killAll(cmd)
	}
	if err == nil || errors.Is(err, exec.ErrWaitDelay) {
		return nil
	}
	return &Failure{Command: line, Err: err, Log: log.lines()}
}

// tail keeps the end of what is written to it.
type tail struct {
	data []byte
}

func (t *tail) Write(data []byte) (int, error) {
	t.data = append(t.data, data...)
	if len(t.data) > 2*maxLogBytes {
		t.data = append(t.data[:0], t.data[len(t.data)-maxLogBytes:]...)
	}
	return len(data), nil
}

var colours = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\x1b\[[0-9;]*[A-Za-z]`) })

// lines gives the last lines that say something. The frames of a stack trace inside Node.js or a package are left
// out, since they would push the error itself out of sight.
func (t *tail) lines() []string {
	var lines []string
	for line := range strings.Lines(colours().ReplaceAllString(string(t.data), "")) {
		line = strings.TrimRight(line, " \r\n")
		isFrame := strings.HasPrefix(strings.TrimSpace(line), "at ")
		isForeign := strings.Contains(line, "node_modules") || strings.Contains(line, "node:")
		if line == "" || isFrame && isForeign {
			continue
		}
		const maxLineBytes = 300
		if len(line) > maxLineBytes {
			line = strings.ToValidUTF8(line[:maxLineBytes], "") + "..."
		}
		lines = append(lines, secret.Redact(line))
	}
	return lines[max(len(lines)-maxLogLines, 0):]
}

// summaryOf gives a build's error on one line, with the line of its log that most likely says why.
func summaryOf(err error) string {
	failure, ok := errors.AsType[*Failure](err)
	if !ok || len(failure.Log) == 0 {
		return err.Error()
	}
	for _, line := range failure.Log {
		if strings.Contains(strings.ToLower(line), "error") {
			return err.Error() + ": " + strings.TrimSpace(line)
		}
	}
	return err.Error() + ": " + strings.TrimSpace(failure.Log[len(failure.Log)-1])
}
