//go:build unix

package build_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/host/build"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// project is a repository with one commit, whose work tree is the head.
type project struct {
	*fixture.Repo
	t       *testing.T
	base    string
	builder build.Builder
	// runs is a file to which a generator adds a line each time that it runs.
	runs string
}

func newProject(t *testing.T, options build.Options, base fixture.Files) *project {
	t.Helper()
	p := &project{Repo: fixture.NewRepo(t, t.TempDir()), t: t, runs: filepath.Join(t.TempDir(), "runs")}
	p.base = p.Commit(base)
	env := slices.Concat(os.Environ(), []string{"RUNS=" + p.runs})
	p.builder = build.Builder{Options: options, Env: env, CacheDir: t.TempDir()}
	return p
}

// check builds and checks the work tree. It gives each finding as "SEVERITY RULE ID".
func (p *project) check(ctx context.Context) ([]string, error) {
	p.t.Helper()
	git, err := source.OpenGit(p.t.Context(), p.Dir, source.GitOptions{})
	if err != nil {
		p.t.Fatal(err)
	}
	defer git.Close()
	p.builder.Git = git
	in := plan.Input{Build: func(request plan.BuildRequest) (plan.Built, error) { return p.builder.Build(ctx, request) }}
	in.Base.Repository, in.Head.Repository, err = source.NewStore(p.t.Context(), git, nil).WorkTree(p.base)
	if err != nil {
		p.t.Fatal(err)
	}
	planned, err := plan.Make(in)
	if err != nil {
		return nil, err
	}
	report, err := audit.Check(ctx, planned.Stacks, planned.Options)
	var findings []string
	for _, stack := range report.Stacks {
		for _, f := range stack.Findings {
			findings = append(findings, strings.TrimSpace(string(f.Severity)+" "+f.Rule+" "+f.LogicalID))
		}
	}
	slices.Sort(findings)
	return findings, err
}

func (p *project) want(want ...string) {
	p.t.Helper()
	got, err := p.check(p.t.Context())
	if err != nil || !slices.Equal(got, want) {
		p.t.Errorf("got %q and %v, want %q", got, err, want)
	}
}

func (p *project) countRuns() int {
	data, _ := os.ReadFile(p.runs)
	return strings.Count(string(data), "\n")
}

const (
	bucket = `{"Resources": {"Data": {"Type": "AWS::S3::Bucket", "Properties": {"BucketName": "NAME"}}}}`
	// render writes a template for each file of names/, with that file's content as the bucket's name.
	render = `echo >> "$RUNS"; mkdir -p out; for f in names/*; do sed "s/NAME/$(cat $f)/" bucket.md > out/$(basename $f).json; done`
)

var byCommand = build.Options{Command: "sh render.sh", Output: "out"}

func rendered() fixture.Files {
	return fixture.Files{".gitignore": "out", "render.sh": render, "bucket.md": bucket, "names/a": "one", "names/b": "two"}
}

func TestACommandsOutputIsCheckedBesideOtherStacks(t *testing.T) {
	files := rendered()
	files["plain.yaml"] = "Resources: {Table: {Type: AWS::DynamoDB::Table}}"
	p := newProject(t, byCommand, files)
	p.Write(fixture.Files{"names/a": "other", "plain.yaml": fixture.Removed})
	p.want("error data-loss Data", "error data-loss Table")
	p.want("error data-loss Data", "error data-loss Table")
	if runs := p.countRuns(); runs != 3 {
		t.Errorf("two checks ran %d builds, want the base once and the head twice", runs)
	}
}

func TestAnEarlierBuildsOutputNeitherCountsNorIsDeleted(t *testing.T) {
	for _, ignored := range []string{"out", "other"} {
		files := rendered()
		files[".gitignore"] = ignored
		p := newProject(t, byCommand, files)
		p.want()
		p.Write(fixture.Files{"names/b": fixture.Removed})
		p.want("error data-loss Data")
		info, err := os.Stat(filepath.Join(p.Dir, "out", "b.json"))
		if err != nil || time.Since(info.ModTime()) > 24*time.Hour {
			t.Errorf("the old output is gone or has another time: %v", err)
		}
	}
}

func TestIgnoringTheOutputFolderDoesNotHideABuild(t *testing.T) {
	files := rendered()
	files[".cfn-gate.yml"] = "ignore: [out]"
	p := newProject(t, byCommand, files)
	p.Write(fixture.Files{"names/a": "other"})
	p.want("error data-loss Data")
}

func TestABaseThatDoesNotBuildLetsItsFixMerge(t *testing.T) {
	files := rendered()
	files["render.sh"] = `echo >> "$RUNS"; exit 1`
	p := newProject(t, byCommand, files)
	p.Write(fixture.Files{"render.sh": render})
	p.want("warning not-analysed")
	p.want("warning not-analysed")
	if runs := p.countRuns(); runs != 4 {
		t.Errorf("two checks ran %d builds, so a failed one was kept", runs)
	}
}

func TestAHeadThatDoesNotBuildFailsWithTheEndOfItsLog(t *testing.T) {
	p := newProject(t, byCommand, rendered())
	p.Write(fixture.Files{"render.sh": "seq 1 10000; echo the cause >&2; exit 3"})
	_, err := p.check(t.Context())
	failure, ok := errors.AsType[*build.Failure](err)
	if !ok || len(failure.Log) > 30 || failure.Log[len(failure.Log)-1] != "the cause" {
		t.Errorf("got %v", err)
	}
}

func TestAnInterruptStopsBothBuilds(t *testing.T) {
	p := newProject(t, build.Options{Command: `echo >> "$RUNS"; sleep 3600 & wait`, Output: "out"}, rendered())
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		for p.countRuns() < 2 && ctx.Err() == nil {
			time.Sleep(10 * time.Millisecond)
		}
		interrupt()
	}()
	if _, err := p.check(ctx); err == nil || !strings.Contains(err.Error(), "interrupted") {
		t.Errorf("got %v", err)
	}
}

// app stands in for a CDK app. It follows the same protocol, and takes its bucket's name from its context.
const app = `echo >> "$RUNS"
name=$(echo "$CDK_CONTEXT_JSON" | sed 's/.*"bucket":"\([a-z]*\)".*/\1/')
case "$CDK_CONTEXT_JSON" in *'"aws:cdk:bundling-stacks":[]'*) ;; *) exit 1;; esac
sed "s/NAME/$name/" bucket.md > "$CDK_OUTDIR/Shop.template.json"
cp manifest.md "$CDK_OUTDIR/manifest.json"`

func cdkApp(folder, name string) fixture.Files {
	return fixture.Files{
		folder + "/cdk.json":  `{"app": "sh app.sh", "context": {"bucket": "` + name + `"}}`,
		folder + "/app.sh":    app,
		folder + "/bucket.md": bucket,
		folder + "/manifest.md": `{"version": "36.0.0", "artifacts": {"` + folder + `": ` +
			`{"type": "aws:cloudformation:stack", "properties": {"templateFile": "Shop.template.json"}}}}`,
	}
}

func TestOnlyTheAppsThatAChangeMayTouchAreBuilt(t *testing.T) {
	files := cdkApp("shop", "one")
	for name, content := range cdkApp("blog", "two") {
		files[name] = content
	}
	p := newProject(t, build.Options{CDK: true}, files)
	p.Write(fixture.Files{"README.md": "words"})
	p.want()
	p.Write(cdkApp("shop", "other"))
	p.want("error data-loss Data")
	if runs := p.countRuns(); runs != 2 {
		t.Errorf("%d builds ran, want one app on both sides", runs)
	}
}

func TestARemovedAppIsADeletedStack(t *testing.T) {
	p := newProject(t, build.Options{CDK: true}, cdkApp("shop", "one"))
	p.Write(fixture.Files{"shop": fixture.Removed})
	p.want("error data-loss Data")
}

func TestMissingContextIsNamed(t *testing.T) {
	p := newProject(t, build.Options{CDK: true}, cdkApp("shop", "one"))
	p.Write(fixture.Files{"shop/manifest.md": `{"missing": [{"key": "vpc-provider:account=1"}]}`, "shop/lib.py": "new"})
	if _, err := p.check(t.Context()); err == nil || !strings.Contains(err.Error(), "lacks vpc-provider:account=1") {
		t.Errorf("got %v", err)
	}
}

func TestNewPackagesOfAnotherLanguageAreReported(t *testing.T) {
	p := newProject(t, build.Options{CDK: true}, cdkApp("shop", "one"))
	p.Write(fixture.Files{"shop/requirements.txt": "aws-cdk-lib==2.200.0"})
	p.want("warning not-analysed")
}

func TestAWorkflowsBuildGetsNoCredentials(t *testing.T) {
	env := []string{
		"PATH=/bin", "AWS_REGION=eu-west-1", "AWS_SECRET_ACCESS_KEY=a", "ACTIONS_ID_TOKEN_REQUEST_URL=a",
		"INPUT_TOKEN=t0ken", "GITHUB_ENV=/a", "MINE=Bearer t0ken", "GITHUB_SHA=a",
	}
	want := []string{"PATH=/bin", "AWS_REGION=eu-west-1", "GITHUB_SHA=a", "AWS_EC2_METADATA_DISABLED=true"}
	if got := build.ForWorkflow(env, "t0ken"); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestTheOutputStaysInTheRepository(t *testing.T) {
	for _, output := range []string{"", "..", "/tmp", "a/../../b"} {
		if _, err := (build.Options{Command: "make", Output: output}).Clean(); err == nil {
			t.Errorf("%q is taken", output)
		}
	}
}
