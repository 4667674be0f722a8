package plan_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/judge/plan"
	"github.com/cfn-gate/cfn-gate/internal/stacks"
	"github.com/cfn-gate/cfn-gate/internal/stacks/source"
)

// These tests hold the search to its guarantees, on random repositories. In a text, @ stands for the path of the
// template under test.

const trials = 150

var (
	folders   = []string{".", "infra", "config/live", "cdk.out", "services/prod-api", "test", "examples", ".github/stacks"}
	fileNames = []string{"template.yaml", "package.yaml", "serverless.yaml", "Data.template.json", "manifest.json", "stack", "db.cfn"}
)

// neighbours are files that say nothing of how the template is deployed to production.
var neighbours = []fixture.Files{
	{"samconfig.toml": "[default.deploy.parameters]\nstack_name = \"live-site-dev\"\ntemplate_file = \"@\"\nparameter_overrides = \"Stage=dev\"\n"},
	{"samconfig.yaml": "default: {deploy: {parameters: {stack_name: a, template_file: '@', parameter_overrides: 'file://local.yaml'}}}"},
	{"tools/samconfig.toml": "[prod.deploy.parameters]\nstack_name = {{ name }}\n"},
	{"sync.yaml": "template-file-path: '@'\nparameters: {Stage: dev, NodeEnv: production}\n"},
	{"cdk.out/manifest.json": `{"version": "36.0.0", "artifacts": {"Tree": {"type": "cdk:tree"}}}`, "cdk.json": `{"app": "node app.js"}`},
	{"infra/manifest.json": `{"artifacts": {"A": {"type": "aws:cloudformation:stack", "properties": {"templateFile": "A.template.json"}}}}`},
	{"serverless.yml": "service: mail\nprovider: {name: aws}\ncustom:\n  shared: ${file(@):Parameters}\n"},
	{"k8s/serverless.yaml": "kind: Service\nmetadata: {labels: {service: a, provider: b}}\n---\nkind: Pod\n"},
	{"config/config.yaml": "project_code: live\n", "config/dev/db.yaml": "template: {path: '../@'}\nparameters: {Stage: dev}\n"},
	{".github/workflows/dev.yml": "jobs: {dev: {steps: [{uses: aws-actions/aws-cloudformation-github-deploy@v1," +
		" with: {name: a, template: 'PATH', parameter-overrides: Stage=dev}}]}}"},
	{"dev.json": `[{"ParameterKey": "Stage", "ParameterValue": "dev"}]`},
	{"template.policy.json": `{"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Action": "s3:GetObject", "Resource": "*"}]}`},
	{"other/Resources.yaml": "Topic:\n  Type: AWS::SNS::Topic\n"},
}

// withStore gives a template whose file system exists only in production.
func withStore(mode string) string {
	return `{"Parameters": {"Stage": {"Type": "String"}, "NodeEnv": {"Type": "String", "Default": "a"}},
"Conditions": {"IsProd": {"Fn::Equals": [{"Ref": "Stage"}, "prod"]}},
"Resources": {"Files": {"Type": "AWS::EFS::FileSystem", "Condition": "IsProd", "Properties": {"PerformanceMode": "` + mode + `"}}}}`
}

func pick[T any](random *rand.Rand, items []T) T {
	return items[random.IntN(len(items))]
}

// addNeighbours puts some neighbours into the base, the head or both. It overwrites nothing.
func addNeighbours(random *rand.Rand, template string, base, head fixture.Files) {
	for range 1 + random.IntN(4) {
		sides := pick(random, [][]fixture.Files{{base}, {head}, {base, head}})
		for name, text := range pick(random, neighbours) {
			if base[name] != "" || head[name] != "" {
				continue
			}
			placeholder := "@"
			if strings.Contains(text, "PATH") {
				placeholder = "PATH"
			}
			for _, side := range sides {
				side[name] = strings.ReplaceAll(text, placeholder, template)
			}
		}
	}
}

func side(t *testing.T, files fixture.Files) stacks.Side {
	t.Helper()
	folder := t.TempDir()
	fixture.WriteFiles(t, folder, files)
	tree, err := source.Folder(folder, func(string) bool { return true })
	if err != nil {
		t.Fatal(err)
	}
	return stacks.Side{Repository: tree}
}

// check gives the report on a change, which must not fail.
func check(t *testing.T, base, head fixture.Files) *audit.Report {
	t.Helper()
	p, err := plan.Make(plan.Input{Base: side(t, base), Head: side(t, head)})
	if err != nil {
		t.Fatalf("%v\n%s", err, describe(base, head))
	}
	report, err := audit.Check(t.Context(), p.Stacks, p.Options)
	if err != nil {
		t.Fatalf("%v\n%s", err, describe(base, head))
	}
	return report
}

func describe(base, head fixture.Files) string {
	return fmt.Sprintf("base: %v\nhead: %v", slices.Sorted(maps.Keys(base)), slices.Sorted(maps.Keys(head)))
}

func hasFinding(report *audit.Report, matches func(audit.Finding) bool) bool {
	return slices.ContainsFunc(report.Stacks, func(s audit.StackReport) bool { return slices.ContainsFunc(s.Findings, matches) })
}

func TestMoreFilesNeverMeanLessChecking(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range trials {
		template := path.Join(pick(random, folders), pick(random, fileNames))
		base := fixture.Files{template: withStore("generalPurpose")}
		head := fixture.Files{template: withStore("maxIO")}
		if random.IntN(4) == 0 {
			delete(head, template)
		}
		addNeighbours(random, template, base, head)
		blocks := hasFinding(check(t, base, head), func(f audit.Finding) bool {
			return f.Rule == "data-loss" && f.LogicalID == "Files" && f.Severity == judge.Error
		})
		if !blocks {
			t.Errorf("the loss in %s does not block\n%s", template, describe(base, head))
		}
	}
}

// holders are the ways in which a file can hold a resource, with %s for the resource's definition.
var holders = []string{
	"Resources:\n  Marked: %s\n",
	"Marked: %s\n",
	"Resources:\n{%% if a %%}\n  Marked: %s\n{%% endif %%}\n",
	"service: shop\nprovider: {name: aws}\nresources:\n  AWSTemplateFormatVersion: '2010-09-09'\n  Resources:\n    Marked: %s\n",
	"service: shop\nprovider: {name: azure}\nresources:\n  Resources:\n    Marked: %s\n",
	"stacks:\n  - resources:\n      - %s\n",
}

func TestEveryChangedFileIsAccountedFor(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	bucket := func(name string) string { return "{Type: AWS::S3::Bucket, Properties: {BucketName: " + name + "}}" }
	for range trials {
		file := path.Join(pick(random, folders), pick(random, []string{"template.yaml", "package.yaml", "serverless.yml", "db.cfn"}))
		holder := pick(random, holders)
		base := fixture.Files{file: fmt.Sprintf(holder, bucket("one"))}
		head := fixture.Files{file: fmt.Sprintf(holder, bucket("two"))}
		addNeighbours(random, "elsewhere.yaml", base, head)
		report := check(t, base, head)
		isAccounted := hasFinding(report, func(f audit.Finding) bool {
			isAboutFile := f.File == file || f.File == path.Join(path.Dir(file), "*")
			return f.LogicalID == "Marked" || f.Rule == "not-analysed" && isAboutFile
		})
		if !isAccounted {
			text, _ := json.Marshal(report) //nolint:errchkjson // It is only shown.
			t.Errorf("the edit of %s passes in silence\n%s\n%s\n%s", file, head[file], describe(base, head), text)
		}
	}
}

func TestALossThatProductionRulesOutIsANotice(t *testing.T) {
	const settings = "[prod.deploy.parameters]\nstack_name = \"shop\"\nparameter_overrides = \"Stage=live\"\n"
	report := check(t,
		fixture.Files{"template.json": withStore("generalPurpose"), "samconfig.toml": settings},
		fixture.Files{"template.json": withStore("maxIO"), "samconfig.toml": settings},
	)
	namesValues := hasFinding(report, func(f audit.Finding) bool {
		return f.Rule == "not-analysed" && f.Severity == judge.Notice && strings.Contains(f.Message, `Stage is "prod"`)
	})
	if !namesValues || report.Verdict != audit.VerdictPass || len(report.Stacks) != 1 {
		t.Errorf("want one stack that passes with a notice, got %+v", report)
	}
}

func TestAnOverruledPolicyWarnsOnlyIfItWouldDeny(t *testing.T) {
	policy := func(effect string) string {
		return `{"Statement": [{"Effect": "` + effect + `", "Action": "Update:*", "Principal": "*", "Resource": "*"}]}`
	}
	for effect, want := range map[string]bool{"Deny": true, "Allow": false} {
		base := fixture.Files{
			".cfn-gate.yml": "stacks: [{name: '*', policy: general.json}, {template: a.yaml, policy: own.json}]",
			"general.json":  policy(effect),
			"own.json":      policy("Allow"),
			"a.yaml":        "Resources: {Jobs: {Type: AWS::SQS::Queue, Properties: {DelaySeconds: 1}}}",
		}
		head := maps.Clone(base)
		head["a.yaml"] = strings.Replace(base["a.yaml"], "1", "2", 1)
		report := check(t, base, head)
		warns := hasFinding(report, func(f audit.Finding) bool { return f.Severity == judge.Warning })
		tells := hasFinding(report, func(f audit.Finding) bool { return strings.Contains(f.Message, "general.json is not applied") })
		if warns != want || !tells {
			t.Errorf("with %s: %+v", effect, report)
		}
	}
}

func TestANestedTemplateIsNoSiblingOfItsParent(t *testing.T) {
	const child = "Resources:\n  Child: {Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: child.yaml}}\n"
	const queue = "{Type: AWS::SQS::Queue, Properties: {QueueName: jobs}}\n"
	base := fixture.Files{"parent.yaml": child, "child.yaml": "Resources:\n  First: " + queue}
	head := maps.Clone(base)
	head["parent.yaml"] += "  Second: " + queue
	findings := check(t, base, head).Stacks[0].Findings
	if len(findings) != 1 || findings[0].Rule != "update-fails" || findings[0].Severity != judge.Error {
		t.Errorf("want the clash once, got %+v", findings)
	}
}
