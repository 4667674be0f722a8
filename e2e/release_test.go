package e2e

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

// project is a tiny program with this one's release scripts and launcher, its remote, and a server of its dist folder.
type project struct {
	*fixture.Repo
	t      *testing.T
	remote *fixture.Repo
	tools  string
	env    []string
}

func newProject(t *testing.T) project {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("releases are made on Linux")
	}
	p := project{Repo: fixture.NewRepo(t, t.TempDir()), t: t, remote: fixture.NewRepo(t, t.TempDir()), tools: t.TempDir()}
	copied, _ := filepath.Glob("../.ci/release*")
	for _, name := range append(copied, "../launcher/main.mjs", "../.gitignore", "../LICENSE", "../NOTICE", "../README.md") {
		write(t, p.Dir, files{strings.TrimPrefix(name, "../"): readFile(t, name)})
	}
	p.Commit(files{"go.mod": "module cfn-gate\n", "main.go": "package main\n\nvar release string\n\nfunc main() { println(release) }\n"})
	p.remote.Git("config", "core.bare", "true")
	p.Git("remote", "add", "origin", p.remote.Dir)
	p.Git("push", "--quiet", "origin", "main")

	// The stand-ins record their calls. gh says of any release what VIEW holds, and fails at what FAIL names.
	const record = "#!/bin/sh\necho \"${0##*/} $*\" >>\"${0%/*}/calls\"\n"
	write(t, p.tools, files{"docker": record, "gh": record + "[ \"$2\" = view ] && echo \"$VIEW\"\n[ \"$2\" != \"$FAIL\" ] || { echo failed >&2; exit 1; }\n", "calls": ""})
	server := httptest.NewServer(http.StripPrefix("/"+fixture.Repository+"/releases/download/v1.2.3", http.FileServer(http.Dir(filepath.Join(p.Dir, "dist")))))
	t.Cleanup(server.Close)
	p.env = slices.Concat(os.Environ(), fixture.GitEnv, []string{"PATH=" + p.tools + ":" + os.Getenv("PATH"), "GITHUB_SERVER_URL=" + server.URL, "GITHUB_REPOSITORY=" + fixture.Repository})
	return p
}

// run runs a script, and requires success, or else a failure with some words. It gives the stand-ins' calls.
func (p project) run(command, failure string, env ...string) string {
	p.t.Helper()
	write(p.t, p.tools, files{"calls": ""})
	result := execute(p.t, p.Dir, slices.Concat(p.env, env), "bash", strings.Fields(".ci/"+command)...)
	if (result.exit == 0) != (failure == "") || !strings.Contains(result.stderr, failure) {
		p.t.Fatalf("%s: want the failure %q, got %+v", command, failure, result)
	}
	return readFile(p.t, p.tools, "calls")
}

func TestATagHoldsWhatTheLauncherNeeds(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	main, build := p.Git("rev-parse", "main"), "release v1.2.3 "+runtime.GOOS+"/"+runtime.GOARCH
	p.run("release v1.2", "give the version")
	p.run(build, "")
	p.run("release-tag v1.2.4", "does not hold v1.2.4")
	p.run("release-tag v1.2.3", "")
	tagged := p.remote.Git("rev-parse", "v1.2.3")
	if p.remote.Git("rev-parse", "main", "v1.2.3^") != main+"\n"+main || p.remote.Git("diff", "--name-only", "main", "v1.2.3") != "launcher/release.json" {
		t.Errorf("want main as it was, and a tag that adds only release.json:\n%s", p.remote.Git("log", "--all", "--stat"))
	}

	p.run(build, "")
	if p.run("release-tag v1.2.3", ""); p.remote.Git("rev-parse", "v1.2.3") != tagged {
		t.Error("a second run moves the tag")
	}
	p.Write(files{"README.md": "edited"})
	p.run("release-tag v1.2.3", "the work tree has changes")
	p.Commit(nil)
	p.run("release-tag v1.2.3", "tagged already")

	action := p.remote.Checkout(t.TempDir(), tagged, 1)
	if result := execute(t, t.TempDir(), []string{"PATH=" + t.TempDir()}, "node", filepath.Join(action.Dir, "launcher/main.mjs")); result.exit != 0 || result.stderr != "v1.2.3\n" {
		t.Errorf("the tag's launcher gives %+v", result)
	}
}

func TestPublishingCanBeRunAgain(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	write(t, p.Dir, files{"dist/a.gz": "", "dist/a.tar.gz": "", "dist/checksums.txt": "", "dist/release.json": ""})
	const (
		view    = "gh release view v1.2.3 --json isDraft --jq .isDraft\n"
		create  = "gh release create v1.2.3 --draft --verify-tag --generate-notes\n"
		upload  = "gh release upload v1.2.3 dist/a.gz dist/a.tar.gz dist/checksums.txt --clobber\n"
		publish = "gh release edit v1.2.3 --draft=false --latest=false\n"
	)
	for _, c := range []struct{ state, failsAt, failure, want string }{
		{"release not found", "view", "", view + create + upload + publish},
		{"true", "upload", "failed", view + upload},
		{"true", "", "", view + upload + publish},
		{"false", "", "", view},
		{"HTTP 502", "view", "cannot tell", view},
	} {
		if diff := cmp.Diff(c.want, p.run("release-publish v1.2.3", c.failure, "VIEW="+c.state, "FAIL="+c.failsAt)); diff != "" {
			t.Errorf("%s: %s", c.state, diff)
		}
	}
}

func TestTheMajorTagMovesOnlyForwards(t *testing.T) {
	t.Parallel()
	p := newProject(t)
	for _, version := range []string{"v1.2.0", "v1.9.0", "v1.10.0", "v2.0.0"} {
		p.Commit(nil)
		p.Git("tag", "--annotate", "--message", version, version)
		p.Git("push", "--quiet", "origin", version)
	}
	p.Git("tag", "v1.11.0")
	p.run("release-promote v1.11.0 image", "is not tagged")
	for _, c := range []struct{ promote, v1 string }{
		{"v1.9.0", "v1.9.0"}, {"v1.9.0", "v1.9.0"}, {"v1.10.0", "v1.10.0"}, {"v1.9.0", "v1.10.0"}, {"v1.2.0", "v1.10.0"},
	} {
		want := ""
		if c.promote == c.v1 {
			want = "docker buildx imagetools create --tag image:v1 image:" + c.v1 + "\ngh release edit " + c.v1 + " --latest\n"
		}
		if calls := p.run("release-promote "+c.promote+" image", ""); calls != want || p.remote.Git("rev-parse", "v1") != p.Git("rev-parse", c.v1+"^{commit}") {
			t.Errorf("after %s, want v1 at %s; the calls are %q", c.promote, c.v1, calls)
		}
	}
	p.Git("push", "--quiet", "--force", "origin", p.Commit(nil)+":refs/tags/v1")
	p.run("release-promote v1.10.0 image", "move it by hand")
}
