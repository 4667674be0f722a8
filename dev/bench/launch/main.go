// Launch times a job's way to its verdict: with a release, served on loopback to a runner that has only
// node and git, and with a build from an empty cache. Run it from the repository's root, on Linux. It replaces dist/.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

type bench struct{ dir string }

// Helper and Fatal let fixtures report to the program as they would to a test.
func (bench) Helper()           {}
func (bench) Fatal(args ...any) { log.Panic(args...) }

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

func (b bench) folder() string { return must(os.MkdirTemp(b.dir, "")) }

func read(name string) string { return string(must(os.ReadFile(name))) }

// timed runs a command that must end with a status.
func timed(status int, env []string, program string, args ...string) time.Duration {
	cmd := exec.CommandContext(context.Background(), program, args...)
	cmd.Env = env
	start := time.Now()
	if out, err := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != status {
		log.Panicf("%s: %v\n%s", program, err, out)
	}
	return time.Since(start)
}

func median(runs int, run func() time.Duration) time.Duration {
	samples := make([]time.Duration, runs)
	for i := range samples {
		samples[i] = run()
	}
	slices.Sort(samples)
	return samples[runs/2]
}

func main() {
	b := bench{must(os.MkdirTemp("", "cfn-gate-launch"))}
	defer func() { _ = os.RemoveAll(b.dir) }()
	assets := httptest.NewServer(http.StripPrefix("/"+fixture.Repository+"/releases/download/v1.0.0", http.FileServer(http.Dir("dist"))))
	defer assets.Close()
	timed(0, append(os.Environ(), "GITHUB_SERVER_URL="+assets.URL, "GITHUB_REPOSITORY="+fixture.Repository), ".ci/release", "v1.0.0", runtime.GOOS+"/"+runtime.GOARCH)
	action := fixture.NewRepo(b, b.folder())
	action.Write(fixture.Files{"launcher/main.mjs": read("launcher/main.mjs"), "launcher/release.json": read("dist/release.json")})

	repo := fixture.NewRepo(b, b.folder())
	repo.Git("config", "uploadpack.allowAnySHA1InWant", "true")
	repo.Commit(fixture.Files{"app.yaml": read("testdata/example/base.yaml")})
	pr := repo.OpenPullRequest(fixture.Files{"app.yaml": read("testdata/example/head.yaml")}, nil)
	github, workspace, tools := fixture.NewGitHub(repo), repo.Checkout(b.folder(), pr.Merge, 2).Dir, b.folder()
	defer github.Close()
	if err := os.Symlink(must(exec.LookPath("git")), filepath.Join(tools, "git")); err != nil {
		b.Fatal(err)
	}
	job := func(cache string) time.Duration {
		env := append(github.RunnerEnv(workspace, b.folder(), "pull_request", pr.Merge, pr.Payload()), "PATH="+tools, "RUNNER_TOOL_CACHE="+cache)
		return timed(1, env, "node", filepath.Join(action.Dir, "launcher/main.mjs"))
	}

	warm := b.folder()
	download, cached := median(21, func() time.Duration { return job(b.folder()) }), median(21, func() time.Duration { return job(warm) })
	build := median(3, func() time.Duration {
		return timed(0, append(os.Environ(), "CGO_ENABLED=0", "GOCACHE="+b.folder()), "go", "build", "-trimpath", "-ldflags=-s -w", "-o", os.DevNull, ".")
	})
	fmt.Printf("| A job | Time | Times sooner |\n|---|---|---|\n| Only a cold build | %.1f s | 1 |\n", build.Seconds())
	fmt.Printf("| A release, downloaded | %.2f s | %d |\n| A release, cached | %.2f s | %d |\n", download.Seconds(), build/download, cached.Seconds(), build/cached)
}
