package e2e

import (
	"fmt"
	"os"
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

func TestMergeGroupAndPush(t *testing.T) {
	t.Parallel()
	h := host(t, files{"infra/db.yaml": database("orders")})
	first := h.Git("rev-parse", "main")
	pr := h.OpenPullRequest(files{"infra/db.yaml": database("sales")}, files{"app.yaml": alarm("a")})
	zero, gone := strings.Repeat("0", 40), strings.Repeat("1", 40)
	push := func(ref, before, after string) fixture.Payload {
		return fixture.Payload{"ref": "refs/heads/" + ref, "before": before, "after": after, "repository": fixture.Payload{"default_branch": "main"}}
	}
	for name, c := range map[string]struct {
		event, commit string
		payload       fixture.Payload
		want          string
	}{
		"a merge group":                      {"merge_group", pr.Merge, fixture.Payload{"merge_group": fixture.Payload{"base_sha": h.Git("rev-parse", "main"), "head_sha": pr.Merge}}, lost},
		"a push":                             {"push", pr.Head, push("main", first, pr.Head), lost},
		"a new branch":                       {"push", pr.Head, push("change", zero, pr.Head), lost},
		"a force push back":                  {"push", first, push("main", pr.Head, first), lost},
		"a force push whose base is gone":    {"push", pr.Head, push("change", gone, pr.Head), lost},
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
	for inputs, want := range map[string]string{
		"TEMPLATES=a/*.yaml,a/{x,app}.yaml":                      "pass; a/app.yaml:",
		"STACK=b*":                                               "fail; b/db.yaml: error data-loss Data",
		"STACK=b* FAIL-ON=never":                                 "pass; b/db.yaml: error data-loss Data",
		"PARAMETERS=dev.json":                                    "pass; a/app.yaml:; b/db.yaml:",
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
		"STACK-POLICY=../outside.json":                           "error",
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
	for name, content := range (files{"old/App.template.json": alarm("a"), "cdk.out/App.template.json": alarm("b"), "cdk.out/asset.1/x.yaml": "Resources: [AWS::"}) {
		if err := os.MkdirAll(filepath.Dir(filepath.Join(workspace, name)), 0o755); err != nil {
			t.Fatal(err)
		} else if err := os.WriteFile(filepath.Join(workspace, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for event, payload := range map[string]fixture.Payload{"pull_request": pr.Payload(), "workflow_dispatch": {}} {
		j := h.step(workspace, event, pr.Merge, payload, "INPUT_BASE-DIR=old", "INPUT_HEAD-DIR=cdk.out")
		if j.want(t, "fail; app: error policy-denied Alerts"); len(j.annotations) != 1 || j.annotations[0].file != "cdk.out/App.template.json" {
			t.Errorf("%s: %+v", event, j.annotations)
		}
	}
}
