package e2e

import (
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

const lost = "fail; infra/db.yaml: error data-loss Database"

func TestAPullRequestIsBlockedAtAnyDepth(t *testing.T) {
	t.Parallel()
	for _, depth := range []int{0, 1, 2, noCheckout} {
		t.Run(fmt.Sprint(depth), func(t *testing.T) {
			t.Parallel()
			const padding = "# one\n# two\n# three\n"
			h := host(t, files{"infra/db.yaml": database("orders"), "infra/other.yaml": database("a")})
			// Meanwhile main edits the same file above the change, and makes a destructive change of its own.
			pr := h.OpenPullRequest(files{"infra/db.yaml": database("sales")}, files{"infra/db.yaml": padding + database("orders"), "infra/other.yaml": database("b")})
			j := h.step(h.workspace(pr.Merge, depth), "pull_request", pr.Merge, pr.Payload())
			j.want(t, lost)
			if len(j.annotations) != 1 || j.annotations[0].level != "error" || j.annotations[0].file != "infra/db.yaml" || j.annotations[0].line != "6" {
				t.Errorf("want one error on line 6, where the head has DBName: %+v", j.annotations)
			}
			delete(j.outputs, "report")
			if diff := cmp.Diff(map[string]string{"verdict": "fail", "added": "0", "modified": "0", "replaced": "1", "deleted": "0"}, j.outputs); diff != "" {
				t.Error(diff)
			}
			if link := "/blob/" + pr.Head + "/infra/db.yaml#L6"; !strings.Contains(j.summary, link) || !strings.Contains(j.summary, "resource: Database, rule: data-loss") {
				t.Errorf("the summary lacks %s or the accept entry:\n%s", link, j.summary)
			}
			if calls := h.Calls("GET /git/"); depth%2 == 0 && len(calls) > 0 {
				t.Errorf("git has the objects, yet: %q", calls)
			}
		})
	}
}

func TestPullRequestTargetIsGovernedByThePresentBase(t *testing.T) {
	t.Parallel()
	for _, depth := range []int{0, 1} {
		h := host(t, files{"app.yaml": alarm("a"), "db.yaml": database("a")})
		// The policy comes after the branch was made, and so does a resource that the branch lacks.
		pr := h.OpenPullRequest(files{"app.yaml": alarm("b")}, files{"app.policy.json": denyReplace, "db.yaml": database("a") + "  New: {Type: AWS::S3::Bucket}\n"})
		tip := h.Git("rev-parse", "main")
		h.step(h.workspace(tip, depth), "pull_request_target", tip, pr.Payload()).want(t, "fail; app.yaml: error policy-denied Alerts")
	}
}

func TestAMergeOfAnOlderHeadIsNotTrusted(t *testing.T) {
	t.Parallel()
	h := host(t, files{"infra/db.yaml": database("orders")})
	pr := h.OpenPullRequest(files{"README": "harmless"}, nil)
	h.Git("checkout", "--quiet", "change")
	pr.Head = h.Commit(files{"infra/db.yaml": database("sales")})
	h.step(h.workspace(pr.Merge, 1), "pull_request", pr.Merge, pr.Payload()).want(t, lost)
}

// guessed is how findings ends when the event left the gate to guess.
const guessed = "; " + fixture.Workflow + ": warning not-analysed"

func push(branch, before, after string) fixture.Payload {
	return fixture.Payload{"ref": "refs/heads/" + branch, "before": before, "after": after, "repository": fixture.Payload{"default_branch": "main"}}
}

func TestMergeGroupAndPush(t *testing.T) {
	t.Parallel()
	h := host(t, files{"infra/db.yaml": database("orders")})
	first := h.Git("rev-parse", "main")
	pr := h.OpenPullRequest(files{"infra/db.yaml": database("sales")}, files{"app.yaml": alarm("a")})
	zero, gone := strings.Repeat("0", 40), strings.Repeat("1", 40)
	for name, c := range map[string]struct {
		event, commit string
		payload       fixture.Payload
		want          string
	}{
		"a merge group":                      {"merge_group", pr.Merge, fixture.Payload{"merge_group": fixture.Payload{"base_ref": "refs/heads/main", "base_sha": h.Git("rev-parse", "main"), "head_sha": pr.Merge}}, lost},
		"a push":                             {"push", pr.Head, push("main", first, pr.Head), lost},
		"a new branch":                       {"push", pr.Head, push("change", zero, pr.Head), lost},
		"a force push back":                  {"push", first, push("main", pr.Head, first), lost},
		"a force push whose base is gone":    {"push", pr.Head, push("change", gone, pr.Head), lost + guessed},
		"the same to a commit of main":       {"push", first, push("production", gone, first), "error"},
		"a push that names no commits":       {"push", first, fixture.Payload{}, "error"},
		"the same on the default branch":     {"push", pr.Head, push("main", gone, pr.Head), "error"},
		"a deleted branch":                   {"push", first, push("change", pr.Head, zero), "pass"},
		"the repository's first commit":      {"push", first, push("main", zero, first), "pass; infra/db.yaml:"},
		"a history pushed to a new main":     {"push", pr.Head, push("main", zero, pr.Head), "error"},
		"an event with no base":              {"schedule", first, fixture.Payload{}, "error"},
		"a commit that is an option for git": {"push", first, push("main", "--output=x", first), "error"},
	} {
		t.Run(name, func(t *testing.T) { h.step(h.workspace(c.commit, 1), c.event, c.commit, c.payload).want(t, c.want) })
	}
}

func TestAMissingBaseIsNeverANewStack(t *testing.T) {
	t.Parallel()
	j := host(t, files{"infra/db.yaml": database("orders")}).pull(files{"infra/db.yaml": database("sales")}, "INPUT_TOKEN=")
	if j.want(t, "error"); !strings.Contains(j.stdout, "contents: read") || !strings.Contains(j.stdout, "fetch-depth") {
		t.Errorf("the log does not say how to fix the workflow:\n%s", j.stdout)
	}
}

func TestInputs(t *testing.T) {
	t.Parallel()
	const staged = "Parameters: {Stage: {Type: String}}\nConditions: {Prod: !Equals [!Ref Stage, prod]}\nResources:\n  Kept: {Type: AWS::SNS::Topic}\n"
	h := host(t, files{"a/app.yaml": alarm("a"), "b/db.yaml": staged + "  Data: {Type: AWS::S3::Bucket, Condition: Prod}\n", "p.json": denyReplace, "dev.json": `["Stage=dev"]`})
	pr := h.OpenPullRequest(files{"a/app.yaml": alarm("b"), "b/db.yaml": staged, "p.json": allowAll, "o.json": allowAll}, nil)
	workspace := h.workspace(pr.Merge, 1)
	const unusedPolicies = "; o.json: notice not-analysed; p.json: notice not-analysed"
	for inputs, want := range map[string]string{
		"TEMPLATES=a/*.yaml,a/{x,app}.yaml":                      "pass; a/app.yaml:",
		"STACK=b*":                                               "fail; b/db.yaml: error data-loss Data" + unusedPolicies,
		"STACK=b* FAIL-ON=never":                                 "pass; b/db.yaml: error data-loss Data" + unusedPolicies,
		"PARAMETERS=dev.json":                                    "pass; a/app.yaml:; b/db.yaml:" + unusedPolicies,
		"TEMPLATES=a STACK-POLICY=p.json":                        "fail; a/app.yaml: error policy-denied Alerts, warning policy-weakened Alerts",
		"TEMPLATES=a STACK-POLICY=p.json OVERRIDE-POLICY=o.json": "pass; a/app.yaml: warning policy-weakened Alerts",
		"TEMPLATES=a STACK-POLICY=" + workspace + "/p.json":      "fail; a/app.yaml: error policy-denied Alerts, warning policy-weakened Alerts",
		"TEMPLATES=a STACK-POLICY=typo.json":                     "error; a/app.yaml:",
		"TEMPLATES=typo/*.yaml":                                  "error",
		"STACK=typo":                                             "error",
		"CONFIG=typo.yml":                                        "error",
		"COMMENT=yes":                                            "error",
		"FAIL-ON=always":                                         "error",
		"REGION=Ireland":                                         "error",
		"BASE-DIR=a":                                             "error",
		"BASE-DIR=a HEAD-DIR=./a":                                "error",
		"TEMPLATES=/github/workspace/a STACK-POLICY=/github/workspace/p.json": "fail; a/app.yaml: error policy-denied Alerts, warning policy-weakened Alerts",
		"TEMPLATES=" + workspace + " PARAMETERS=dev.json":                     "pass; a/app.yaml:; b/db.yaml:" + unusedPolicies,
		"STACK-POLICY=../outside.json":                                        "error",
	} {
		t.Run(inputs, func(t *testing.T) {
			h.step(workspace, "pull_request", pr.Merge, pr.Payload(), strings.Fields(strings.ReplaceAll(" "+inputs, " ", " INPUT_"))...).want(t, want)
		})
	}
}

func TestGeneratedTemplatesAreGovernedByTheRepository(t *testing.T) {
	t.Parallel()
	h := host(t, files{".cfn-gate.yml": "stacks: [{name: app, template: App.template.json, policy: p.json}]", "p.json": denyReplace})
	pr := h.OpenPullRequest(files{"app.ts": "edited"}, nil)
	workspace := h.workspace(pr.Merge, 1)
	temp := t.TempDir()
	write(t, temp, files{"old/App.template.json": alarm("a")})
	write(t, workspace, files{"cdk.out/App.template.json": alarm("b"), "cdk.out/asset.1/x.yaml": "Resources: [AWS::"})
	for event, payload := range map[string]fixture.Payload{"pull_request": pr.Payload(), "workflow_dispatch": {}} {
		j := h.step(workspace, event, pr.Merge, payload, "INPUT_BASE-DIR=/github/runner_temp/old", "INPUT_HEAD-DIR=/github/workspace/cdk.out", "RUNNER_TEMP="+temp)
		if j.want(t, "fail; app: error policy-denied Alerts"); len(j.annotations) != 1 || j.annotations[0].file != "cdk.out/App.template.json" {
			t.Errorf("%s: %+v", event, j.annotations)
		}
	}
}

func TestACheckoutInsideTheWorkspaceNeedsNoAPI(t *testing.T) {
	t.Parallel()
	h := host(t, files{"app.yaml": alarm("a"), "p.json": denyReplace})
	pr := h.OpenPullRequest(files{"app.yaml": alarm("b")}, nil)
	other := host(t, files{"app.yaml": alarm("c")})
	workspace := other.workspace(other.Git("rev-parse", "main"), 1)
	write(t, workspace, files{"src/ours/untracked": ""})
	clone := h.Checkout(filepath.Join(workspace, "src", "ours"), pr.Merge, 2)
	for _, policy := range []string{"p.json", filepath.Join(clone.Dir, "p.json")} {
		h.step(workspace, "pull_request", pr.Merge, pr.Payload(), "INPUT_TOKEN=", "INPUT_STACK-POLICY="+policy).want(t, "fail; app.yaml: error policy-denied Alerts")
	}
	if calls := h.Calls(""); len(calls) > 0 {
		t.Errorf("git has the objects, yet: %q", calls)
	}
}

func TestAPartialCheckoutStillReadsParents(t *testing.T) {
	t.Parallel()
	const parent = "Resources: {Child: {Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: ../lib/child.yaml}}}"
	base := files{"stacks/app.yaml": parent, "stacks/stack-policy.json": strings.Replace(denyReplace, "Update:Replace", "Update:*", 1), "lib/child.yaml": alarm("a")}
	for i := range 60 {
		base[fmt.Sprintf("locales/%d.json", i)] = fmt.Sprint(i)
	}
	h := host(t, base)
	pr := h.OpenPullRequest(files{"lib/child.yaml": alarm("b")}, nil)
	for _, h.NoArchive = range []bool{false, true} {
		for kind, workspace := range map[string]string{"no": h.workspace(pr.Merge, noCheckout), "a sparse": h.sparse(pr.Merge, "lib")} {
			if got := findings(h.step(workspace, "pull_request", pr.Merge, pr.Payload()).report); !strings.HasPrefix(got, "fail; stacks/app.yaml: error policy-denied Child") {
				t.Errorf("with %s checkout, and no archive %t: %s", kind, h.NoArchive, got)
			}
		}
	}
}

func TestFoldersWithNoTemplateAreAFinding(t *testing.T) {
	t.Parallel()
	host(t, files{"a/cdk.out": "{}", "b/cdk.out": "{}"}).pull(files{"app.ts": "x"}, "INPUT_BASE-DIR=a", "INPUT_HEAD-DIR=b").want(t, "pass; b: warning not-analysed")
}

func TestAFailingAPIIsNotACommitThatIsGone(t *testing.T) {
	t.Parallel()
	for _, code := range []int{http.StatusBadGateway, http.StatusForbidden} {
		h := host(t, files{"infra/db.yaml": database("a")})
		before := h.Git("rev-parse", "main")
		after := h.OpenPullRequest(files{"infra/db.yaml": database("b")}, nil).Head
		h.Intercept = failing("GET /git/trees/"+before, 1000, status(code))
		j := h.step(h.workspace(after, 1), "push", after, push("production", before, after))
		if j.want(t, "error"); strings.Contains(j.stdout, "contents: read") != (code == http.StatusForbidden) || len(h.Calls("GET /compare")) > 0 {
			t.Errorf("after a %d, the wrong advice or another base:\n%s", code, j.stdout)
		}
	}
}

func TestAMergeGroupAnswersForTheEntriesAhead(t *testing.T) {
	t.Parallel()
	const accept = "accept: [{resource: Database, rule: data-loss, reason: empty}]"
	loss, harmless := files{"infra/db.yaml": database("b")}, files{"README": "edited"}
	accepted := files{"infra/db.yaml": database("b"), config: accept}
	for name, c := range map[string]struct {
		ahead, own files
		env        []string
		want       string
	}{
		"a loss ahead":                     {loss, harmless, nil, lost},
		"an accepted loss ahead":           {accepted, harmless, nil, "pass"},
		"which does not cover the next":    {accepted, files{"infra/db.yaml": database("c")}, nil, lost},
		"a policy ahead governs":           {files{"app.policy.json": denyReplace}, files{"app.yaml": alarm("b")}, nil, "fail; app.yaml: error policy-denied Alerts"},
		"without the API it says so":       {loss, harmless, []string{"INPUT_TOKEN="}, "pass" + guessed},
		"and still judges the entry":       {harmless, loss, []string{"INPUT_TOKEN="}, lost + guessed},
		"generated templates cannot reach": {loss, harmless, []string{"INPUT_BASE-DIR=x", "INPUT_HEAD-DIR=y"}, "pass; " + fixture.Workflow + ": notice not-analysed"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			h := host(t, files{"infra/db.yaml": database("a"), "app.yaml": alarm("a"), "x/a.yaml": alarm("a"), "y/a.yaml": alarm("a")})
			h.Git("checkout", "--quiet", "-b", "queue")
			ahead := h.Commit(c.ahead)
			own := h.Commit(c.own)
			payload := fixture.Payload{"merge_group": fixture.Payload{"base_ref": "refs/heads/main", "base_sha": ahead, "head_sha": own}}
			h.step(h.workspace(own, 2), "merge_group", own, payload, c.env...).want(t, c.want)
		})
	}
}

func TestPullRequestTargetJudgesWhatWouldBeMerged(t *testing.T) {
	t.Parallel()
	retained := func(name string) string {
		return strings.Replace(database(name), "    Type", "    UpdateReplacePolicy: Retain\n    Type", 1)
	}
	for name, c := range map[string]struct{ old, main, branch, want, line string }{
		"main drops Retain": {retained("a"), database("a"), retained("b"), lost, "7"},
		"main adds Retain":  {database("a"), retained("a"), database("b"), "pass; infra/db.yaml: warning orphaned Database", "6"},
		"a conflict":        {database("a"), database("c"), database("b"), lost + ", warning not-analysed", "6"},
		"main removes it":   {database("a"), fixture.Removed, database("b"), lost + ", warning not-analysed", "6"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			h := host(t, files{"infra/db.yaml": c.old})
			pr := h.OpenPullRequest(files{"infra/db.yaml": c.branch}, nil)
			tip := h.Commit(files{"infra/db.yaml": c.main})
			j := h.step(h.workspace(tip, 1), "pull_request_target", tip, pr.Payload())
			if j.want(t, c.want); len(j.annotations) == 0 || j.annotations[0].line != c.line {
				t.Errorf("want line %s, where the branch has DBName: %+v", c.line, j.annotations)
			}
		})
	}
}

func TestAForksCopyOfTheBranchIsNotTheBase(t *testing.T) {
	t.Parallel()
	h := host(t, files{"infra/db.yaml": database("a")})
	pr := h.OpenPullRequest(files{"infra/db.yaml": database("b")}, nil)
	fork := h.Checkout(t.TempDir(), pr.Head, 0)
	fork.Git("update-ref", "refs/remotes/origin/main", pr.Head)
	payload := fixture.Payload{"pull_request": fixture.Payload{
		"number": 7,
		"base":   fixture.Payload{"ref": "main", "sha": pr.Base, "repo": fixture.Payload{"full_name": fixture.Repository}},
		"head":   fixture.Payload{"ref": "main", "sha": pr.Head, "repo": fixture.Payload{"full_name": "visitor/infra"}},
	}}
	h.step(fork.Dir, "pull_request_target", pr.Base, payload).want(t, lost)
	h.step(fork.Dir, "pull_request_target", pr.Base, payload, "INPUT_TOKEN=").want(t, lost+guessed)
}
