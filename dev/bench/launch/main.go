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
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status {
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
	const assetsPath = "/" + fixture.Repository + "/releases/download/v1.0.0"
	assets := httptest.NewServer(http.StripPrefix(assetsPath, http.FileServer(http.Dir("dist"))))
	defer assets.Close()
	launcher := b.release(assets.URL)

	repo := fixture.NewRepo(b, b.folder())
	repo.Git("config", "uploadpack.allowAnySHA1InWant", "true")
	repo.Commit(fixture.Files{"app.yaml": read("testdata/example/base.yaml")})
	pr := repo.OpenPullRequest(fixture.Files{"app.yaml": read("testdata/example/head.yaml")}, nil)
	github := fixture.NewGitHub(repo)
	defer github.Close()
	workspace := repo.Checkout(b.folder(), pr.Merge, 2).Dir
	tools := b.folderWithOnlyGit()
	job := func(cache string) time.Duration {
		env := github.RunnerEnv(workspace, b.folder(), "pull_request", pr.Merge, pr.Payload())
		env = append(env, "PATH="+tools, "RUNNER_TOOL_CACHE="+cache)
		return timed(1, env, "node", launcher)
	}

	warmCache := b.folder()
	download := median(21, func() time.Duration { return job(b.folder()) })
	cached := median(21, func() time.Duration { return job(warmCache) })
	build := median(3, b.coldBuild)
	fmt.Print("| A job | Time | Times sooner |\n|---|---|---|\n")
	fmt.Printf("| Only a cold build | %.1f s | 1 |\n", build.Seconds())
	fmt.Printf("| A release, downloaded | %.2f s | %d |\n", download.Seconds(), build/download)
	fmt.Printf("| A release, cached | %.2f s | %d |\n", cached.Seconds(), build/cached)
}

// release builds a release into dist/, and gives the path of a launcher that downloads it from a server.
func (b bench) release(serverURL string) string {
	env := append(os.Environ(), "GITHUB_SERVER_URL="+serverURL, "GITHUB_REPOSITORY="+fixture.Repository)
	timed(0, env, ".ci/release", "v1.0.0", runtime.GOOS+"/"+runtime.GOARCH)
	action := fixture.NewRepo(b, b.folder())
	action.Write(fixture.Files{
		"launcher/main.mjs":     read("launcher/main.mjs"),
		"launcher/release.json": read("dist/release.json"),
	})
	return filepath.Join(action.Dir, "launcher/main.mjs")
}

func (b bench) folderWithOnlyGit() string {
	folder := b.folder()
	if err := os.Symlink(must(exec.LookPath("git")), filepath.Join(folder, "git")); err != nil {
		b.Fatal(err)
	}
	return folder
}

func (b bench) coldBuild() time.Duration {
	env := append(os.Environ(), "CGO_ENABLED=0", "GOCACHE="+b.folder())
	return timed(0, env, "go", "build", "-trimpath", "-ldflags=-s -w", "-o", os.DevNull, ".")
}
