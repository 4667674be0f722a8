package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

const namedBucket = "Parameters: {Name: {Type: String}}\nResources: {A: {Type: AWS::S3::Bucket, Properties: {BucketName: !Ref Name}}}"

func removed(text string) string { return "«" + text + "¦»" }
func added(text string) string   { return "«¦" + text + "»" }

func TestMovesHideNothing(t *testing.T) {
	t.Parallel()
	const (
		bucket = "Resources:\n  Data: {Type: AWS::S3::Bucket}\n"
		broken = "Resources: {A: {Type: AWS::S3::Bucket}, A: {}}"
	)
	topics := func(prefix string) string { return many(5, "  "+prefix+"%d: {Type: AWS::SNS::Topic}\n") }
	checkChanges(t, map[string]change{
		"one shared ID makes no move": {files{"a/template.yaml": removed(bucket + topics("A")), "b/template.yaml": added(bucket + topics("B"))},
			"fail; a/template.yaml: error store-renamed Data, error data-loss Data; b/template.yaml:"},
		"a stack with another name and template is another stack": {files{config: "stacks: [«{name: a, template: a.yaml}¦{name: b, template: b.yaml}»]",
			"a.yaml": removed(bucket), "b.yaml": added(bucket + "  T: {Type: AWS::SNS::Topic}")}, "fail; a: error store-renamed Data, error data-loss Data; b:"},
		"a broken template can move": {files{"a/t.yaml": removed(broken), "b/t.yaml": added(broken)}, "pass; b/t.yaml: warning not-analysed"},
		"a moved override policy is still spent": {files{config: "stacks: [{template: app.yaml, policy: p.json, override-policy: «a¦b».json}]",
			"app.yaml": replacedAlarm, "p.json": denyReplace, "a.json": removed(allowAll), "b.json": added(allowAll)}, "fail; app.yaml: error policy-denied Alerts"},
		"an accept entry that follows its stack is still spent": {files{"db.yaml": replacedDatabase,
			config: "stacks: [{name: «a¦b», template: db.yaml}]\naccept: [{stack: «a¦b», resource: Database, rule: data-loss, reason: once}]"}, "fail; b: error data-loss Database"},
		"an accept entry can pass to another stack": {files{"a.yaml": database("a"), "b.yaml": replacedDatabase,
			config: "accept: [{stack: «a¦b».yaml, resource: Database, rule: data-loss, reason: once}]"}, "pass; b.yaml: notice data-loss Database"},
		"renamed stacks with moved and edited parameters": {files{"app.yaml": namedBucket, "a.json": removed(`["Name=a"]`), "b.json": removed(`["Name=b"]`), "c.json": added(`["Name=a"]`), "d.json": added(`["Name=x"]`),
			config: "stacks: [{name: «a¦c», template: app.yaml, parameters: «a¦c».json}, {name: «b¦d», template: app.yaml, parameters: «b¦d».json}]"}, "fail; c:; d: error data-loss A, warning stack-moved"},
		"a policy that moves without its entry": {files{config: "stacks: [{template: app.yaml, policy: a.json}]", "app.yaml": alarm("a"), "a.json": removed(allowAll), "b.json": added(allowAll)}, "error"},
		"a new pattern that matches nothing":    {files{config: added("stacks: [{template: 'typo/*.yaml'}]"), "app.yaml": alarm("a")}, "pass; .cfn-gate.yml: warning not-analysed"},
	})
}

func TestWhatIsNoTemplateAndWhatReachesOne(t *testing.T) {
	t.Parallel()
	checkChanges(t, map[string]change{
		"CodeDeploy's and Beanstalk's files": {files{
			"appspec.yml":            added("version: 0.0\nResources:\n  - TargetService: {Type: AWS::ECS::Service}"),
			".ebextensions/a.config": added("Resources:\n  AWSEBLoadBalancer: {Properties: {Name: !Ref AWS::StackName}}"),
		}, "pass"},
		"a pattern ignores folders": {files{config: "ignore: ['**/fixtures/']", "a/fixtures/b/db.yaml": replacedDatabase}, "pass"},
		"an included file of any name": {files{"part.inc": "BucketName: «a¦b»",
			"app.yaml": "Resources: {A: {Type: AWS::S3::Bucket, Properties: {Fn::Transform: {Name: AWS::Include, Parameters: {Location: part.inc}}}}}"}, "fail; app.yaml: error data-loss A"},
		"a broken configuration hides no parameter file": {files{config: "stack: []", "app.yaml": namedBucket, "p.json": `["Name=«a¦b»"]`}, "fail; p.json: error data-loss A; .cfn-gate.yml: warning not-analysed"},
		"but matters nothing to code":                    {files{config: "stack: []", "main.go": "«a¦b»"}, "pass"},
	})
}

func TestInputsFollowFoldersAndMoves(t *testing.T) {
	t.Parallel()
	const accept = "accept: [{resource: Database, rule: data-loss, reason: once}]"
	for input, c := range map[string]struct {
		base, head files
		want       string
	}{
		"TEMPLATES=apps/*":  {files{"apps/README": "x", "apps/a/db.yaml": database("a")}, files{"apps/a/db.yaml": database("b")}, "fail; apps/a/db.yaml: error data-loss Database"},
		"TEMPLATES=.":       {files{"db.yaml": database("a")}, files{"db.yaml": database("b")}, "fail; db.yaml: error data-loss Database"},
		"STACK=db.yaml":     {files{config: "stacks: [{name: db, template: db.yaml}]", "db.yaml": database("a")}, files{"db.yaml": database("b")}, "error"},
		"PARAMETERS=b.json": {files{"app.yaml": namedBucket, "a.json": `["Name=a"]`}, files{"a.json": fixture.Removed, "b.json": `["Name=b"]`}, "fail; app.yaml: error data-loss A"},
		"CONFIG=ci/gate.yml": {files{config: accept, "db.yaml": database("a")}, files{config: fixture.Removed, "ci/gate.yml": accept, "db.yaml": database("b")},
			"fail; db.yaml: error data-loss Database"},
	} {
		t.Run(input, func(t *testing.T) {
			t.Parallel()
			host(t, c.base).pull(c.head, "INPUT_"+input).want(t, c.want)
		})
	}
}

func TestSettingsThatBothSidesEditAreMerged(t *testing.T) {
	t.Parallel()
	const (
		gap    = "#\n#\n#\n#\n"
		accept = "accept: [{resource: Database, rule: data-loss, reason: once}]\n"
	)
	h := host(t, files{config: accept + gap, "db.yaml": database("a")})
	// Main drops the old entry, which the branch's copy still has.
	pr := h.OpenPullRequest(files{config: accept + gap + "version: 1\n", "db.yaml": database("b")}, files{config: gap})
	tip := h.Git("rev-parse", "main")
	h.step(h.workspace(tip, 1), "pull_request_target", tip, pr.Payload()).want(t, "fail; db.yaml: error data-loss Database")
}

const nestsChild = "Resources: {S: {Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: lib/db.yaml}}}"

func wantOutput(t *testing.T, p process, exit int, text string) {
	t.Helper()
	if p.exit != exit || !strings.Contains(p.stdout, text) {
		t.Errorf("want status %d and %q, got %d:\n%s%s", exit, text, p.exit, p.stdout, p.stderr)
	}
}

func TestAChildBehindALinkReachesItsParent(t *testing.T) {
	t.Parallel()
	repo := fixture.NewRepo(t, t.TempDir())
	if err := os.Symlink("shared", filepath.Join(repo.Dir, "lib")); err != nil {
		t.Skip(err)
	}
	repo.Commit(files{"app.yaml": nestsChild, "shared/db.yaml": database("a")})
	repo.Write(files{"shared/db.yaml": database("b")})
	wantOutput(t, gate(t, repo.Dir, "check"), 1, "error: S/Database")
}

func TestASubmoduleThatHoldsAChildIsNotAnalysed(t *testing.T) {
	t.Parallel()
	repo := fixture.NewRepo(t, t.TempDir())
	repo.Commit(files{"app.yaml": nestsChild})
	for _, digit := range []string{"1", "2"} {
		for _, name := range []string{"lib", "other"} {
			repo.Git("update-index", "--add", "--cacheinfo", "160000,"+strings.Repeat(digit, 40)+","+name)
		}
		repo.Git("commit", "--quiet", "--message", "Move the submodules")
	}
	p := gate(t, repo.Dir, "check", "--base", "HEAD^", "--head", "HEAD")
	wantOutput(t, p, 0, "The submodule lib changes")
	wantOutput(t, p, 0, "Passed: 1 warning; no stack is checked.")
}

func TestASparseCheckoutRemovesNothing(t *testing.T) {
	t.Parallel()
	repo := fixture.NewRepo(t, t.TempDir())
	repo.Commit(files{"infra/db.yaml": database("a"), "src/main.go": "x"})
	repo.Commit(files{"infra/db.yaml": database("a") + "      MultiAZ: true\n"})
	repo.Git("sparse-checkout", "set", "src")
	wantOutput(t, gate(t, repo.Dir, "check", "--base", "HEAD^"), 0, "Passed: 1 modified.")
}

func TestInitRespectsAConfiguration(t *testing.T) {
	t.Parallel()
	repo := fixture.NewRepo(t, t.TempDir())
	repo.Commit(files{config: "stacks: [{template: db.yaml, policy: p.json}]\nignore: [samples]", "db.yaml": database("a"), "p.json": allowAll, "samples/db.yaml": database("a")})
	wantOutput(t, gate(t, repo.Dir, "init"), 0, "it has the policy p.json")
	if written := repo.Git("status", "--short"); written != "?? .github/" {
		t.Errorf("init wrote %s", written)
	}
}
