// Package e2e tests the built binary, on real git repositories and against a loopback GitHub.
package e2e

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

var (
	binary string
	update = flag.Bool("update", false, "rewrite the expected output in testdata and in the README")
)

func TestMain(m *testing.M) { os.Exit(buildAndRun(m)) }

func buildAndRun(m *testing.M) int {
	dir, err := os.MkdirTemp("", "cfn-gate-e2e")
	if err != nil {
		log.Print(err)
		return 1
	}
	defer func() { _ = os.RemoveAll(dir) }()
	if binary = filepath.Join(dir, "cfn-gate"); runtime.GOOS == "windows" {
		binary += ".exe"
	}
	if out, err := exec.CommandContext(context.Background(), "go", "build", "-o", binary, "..").CombinedOutput(); err != nil {
		log.Printf("%v\n%s", err, out)
		return 1
	}
	return m.Run()
}

// process is a finished run of the binary.
type process struct {
	exit           int
	stdout, stderr string
}

func start(t *testing.T, dir string, env []string, args ...string) process {
	t.Helper()
	return runProgram(t, dir, env, binary, args...)
}

func runProgram(t *testing.T, dir string, env []string, program string, args ...string) process {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = dir, env, &stdout, &stderr
	if err := cmd.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return process{cmd.ProcessState.ExitCode(), stdout.String(), stderr.String()}
}

func gate(t *testing.T, dir string, args ...string) process {
	t.Helper()
	return start(t, dir, append(os.Environ(), fixture.GitEnv...), args...)
}

func readFile(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// TestScripts runs testdata/*.txtar. Their command "gate STATUS ARGS..." runs the binary, and requires that exit status.
func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata", UpdateScripts: *update,
		Setup: func(env *testscript.Env) error {
			for _, setting := range fixture.GitEnv {
				name, value, _ := strings.Cut(setting, "=")
				env.Setenv(name, value)
			}
			env.Setenv("GIT_CEILING_DIRECTORIES", filepath.Dir(env.WorkDir))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"gate": func(ts *testscript.TestScript, _ bool, args []string) {
				status, exit := "0", (*exec.ExitError)(nil)
				if err := ts.Exec(binary, args[1:]...); errors.As(err, &exit) {
					status = strings.TrimPrefix(exit.Error(), "exit status ")
				} else {
					ts.Check(err)
				}
				if status != args[0] {
					ts.Fatalf("exit status %s, want %s", status, args[0])
				}
			},
		},
	})
}
