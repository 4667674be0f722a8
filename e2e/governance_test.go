package e2e

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

// change is a repository's files, each with its edits written «old¦new». A side that is blank has no such file.
type change struct {
	files files
	want  string
}

// checkChanges runs each as a pull request with a shallow checkout, and as edits to a work tree.
func checkChanges(t *testing.T, cases map[string]change) {
	t.Helper()
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			base, head := files{}, files{}
			for name, text := range c.files {
				if base[name], head[name] = fixture.Sides(text); base[name] == "" {
					delete(base, name)
				}
				if head[name] == "" {
					head[name] = fixture.Removed
				}
			}
			h := host(t, base)
			h.pull(head).want(t, c.want)
			h.Write(head)
			local := job{process: gate(t, h.Dir, "check", "--format", "json")}
			if err := json.Unmarshal([]byte(local.stdout), &local.report); err != nil {
				t.Fatal(err, local.stderr)
			}
			if local.want(t, c.want); (local.report.Verdict == checker.VerdictError) != strings.HasPrefix(local.stderr, "cfn-gate: ") {
				t.Errorf("standard error: %q", local.stderr)
			}
		})
	}
}

const config = ".cfn-gate.yml"

var (
	replacedAlarm    = alarm("«a¦b»")
	replacedDatabase = database("«a¦b»")
)

func TestAChangeCannotLoosenItsOwnGate(t *testing.T) {
	t.Parallel()
	const (
		listed   = "stacks: [{name: app, template: app.yaml, policy: p.json}]\n"
		denied   = "fail; app: error policy-denied Alerts"
		weakened = ", warning policy-weakened"
		loosened = "; .cfn-gate.yml: warning policy-weakened"
		blocked  = "fail; db.yaml: error data-loss Database"
		accept   = "accept: [{resource: Database, rule: data-loss, reason: empty}]\n"
		staged   = "Parameters: {Stage: {Type: String}}\nConditions: {Prod: !Equals [!Ref Stage, prod]}\nResources:\n  A: {Type: AWS::SNS::Topic}\n«  B: {Type: AWS::S3::Bucket, Condition: Prod}\n¦»"
	)
	checkChanges(t, map[string]change{
		"by loosening the policy":       {files{config: listed, "app.yaml": replacedAlarm, "p.json": "«" + denyReplace + "¦" + allowAll + "»"}, denied + weakened + " Alerts"},
		"by naming another policy":      {files{config: strings.Replace(listed, "p.json", "«p¦q».json", 1), "app.yaml": replacedAlarm, "p.json": denyReplace, "q.json": allowAll}, denied + weakened + " Alerts"},
		"by deleting the configuration": {files{config: "«" + listed + "¦»", "app.yaml": replacedAlarm, "p.json": denyReplace}, denied + weakened},
		"by deleting the policy":        {files{"app.yaml": replacedAlarm, "stack-policy.json": "«" + denyReplace + "¦»"}, "fail; app.yaml: error policy-denied Alerts" + weakened},
		"by policy-from":                {files{config: strings.Replace(listed, "}", "«¦, policy-from: head»}", 1), "app.yaml": replacedAlarm, "p.json": "«" + denyReplace + "¦" + allowAll + "»"}, denied + weakened + " Alerts" + loosened},
		"by lowering a severity":        {files{config: "«¦rules: {data-loss: off}»", "db.yaml": replacedDatabase}, blocked + loosened},
		"by ignoring the file":          {files{config: "«¦ignore: ['**']»", "db.yaml": replacedDatabase}, blocked + loosened},
		"by moving the file":            {files{config: "ignore: [test]", "db.yaml": "«" + database("a") + "¦»", "test/db.yaml": "«¦" + database("b") + "»"}, "fail; test/db.yaml: error data-loss Database, warning stack-moved"},
		"by pointing the stack at a copy": {files{config: strings.Replace(listed, "app.yaml", "«app¦copy».yaml", 1), "app.yaml": replacedAlarm, "copy.yaml": "«¦" + alarm("a") + "»", "p.json": denyReplace},
			"fail; app:; app:app.yaml: error policy-denied Alerts"},
		"by adding a stack with kinder parameters": {files{config: "«¦stacks: [{name: dev, template: app.yaml, parameters: dev.json}]»", "app.yaml": staged, "dev.json": "«¦[\"Stage=dev\"]»"},
			"fail; app.yaml: error data-loss B; dev:"},
		"by adding a stack with a kinder policy": {files{config: "«¦" + listed + "»", "app.yaml": replacedAlarm, "app.policy.json": denyReplace, "p.json": allowAll}, denied + weakened + " Alerts"},
		"by nesting the template in a new parent": {files{"db.yaml": replacedDatabase, "new.yaml": "«¦Resources: {S: {Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: db.yaml}}}»"},
			"fail; new.yaml:; db.yaml: error data-loss Database"},
		"by an old accept entry":        {files{config: accept, "db.yaml": replacedDatabase}, blocked},
		"by an old override policy":     {files{config: strings.Replace(listed, "}", ", override-policy: o.json}", 1), "app.yaml": replacedAlarm, "p.json": denyReplace, "o.json": allowAll}, denied},
		"by breaking the configuration": {files{config: "«" + listed + "¦stack: []»", "app.yaml": replacedAlarm, "p.json": denyReplace}, "error"},
		"by export-ignore":              {files{".gitattributes": "«¦* export-ignore»", "db.yaml": replacedDatabase}, blocked},
	})
}

func TestWhatTheHeadMayDo(t *testing.T) {
	t.Parallel()
	const listed = "stacks: [{name: app, template: app.yaml, policy: p.json%s}]\n"
	with := func(more string) string { return strings.Replace(listed, "%s", more, 1) }
	checkChanges(t, map[string]change{
		"accept a finding":        {files{config: "«¦accept: [{stack: db.yaml, resource: Database, rule: data-loss, reason: empty}]»", "db.yaml": replacedDatabase}, "pass; db.yaml: notice data-loss Database"},
		"accept it again":         {files{config: "accept: [{resource: Database, rule: data-loss, reason: «once¦twice»}]", "db.yaml": replacedDatabase}, "pass; db.yaml: notice data-loss Database"},
		"add an override policy":  {files{config: with("«¦, override-policy: o.json»"), "app.yaml": replacedAlarm, "p.json": denyReplace, "o.json": "«¦" + allowAll + "»"}, "pass; app:"},
		"edit an override policy": {files{config: with(", override-policy: o.json"), "app.yaml": replacedAlarm, "p.json": denyReplace, "o.json": "«" + denyReplace + "¦" + allowAll + "»"}, "pass; app:"},
		"raise a severity":        {files{config: "«¦rules: {retention-weakened: error}»", "db.yaml": database("a") + "«    DeletionPolicy: Retain\n¦    DeletionPolicy: Delete\n»"}, "fail; db.yaml: error retention-weakened Database"},
		"add a policy":            {files{config: "«¦" + with("") + "»", "app.yaml": replacedAlarm, "p.json": "«¦" + denyReplace + "»"}, "fail; app: error policy-denied Alerts"},
		"set the policy first":    {files{config: with(", policy-from: head"), "app.yaml": replacedAlarm, "p.json": "«" + denyReplace + "¦" + allowAll + "»"}, "pass; app: warning policy-weakened Alerts"},
		"use the base's severity": {files{config: "rules: {data-loss: warning}", "db.yaml": replacedDatabase}, "pass; db.yaml: warning data-loss Database"},
		"fix the configuration":   {files{config: "«stack: []¦" + with("") + "»", "app.yaml": replacedAlarm, "p.json": denyReplace}, "fail; app: error policy-denied Alerts"},
		"leave it broken":         {files{config: "stack: []", "app.yaml": replacedAlarm}, "pass; app.yaml:; .cfn-gate.yml: warning not-analysed"},
		"name a parameter file": {files{config: "stacks: [{name: app, template: app.yaml«¦, parameters: dev.json»}]", "dev.json": `["Stage=dev"]`,
			"app.yaml": "Parameters: {Stage: {Type: String}}\nResources: {A: {Type: AWS::S3::Bucket, Properties: {BucketName: !Ref Stage}}}"}, "pass; app: notice not-analysed"},
		"not name a file that is not there": {files{config: "«¦stacks: [{template: typo.yaml}]»"}, "error"},
	})
}

func TestDiscovery(t *testing.T) {
	t.Parallel()
	const (
		named  = "Parameters: {Name: {Type: String}}\nResources: {A: {Type: AWS::S3::Bucket, Properties: {BucketName: !Ref Name}}}"
		parent = "Resources: {Data: {Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: %s}}}"
	)
	nests := func(path string) string { return strings.Replace(parent, "%s", path, 1) }
	checkChanges(t, map[string]change{
		"no template changes": {files{"db.yaml": database("a"), "main.go": "«a¦b»", "README.md": "«¦```\n" + database("a") + "```»"}, "pass"},
		"other people's files are not templates": {files{
			"chart/templates/pod.yaml": "{{- if .Values.«a¦b» }}\nresources:\n  x: {{ y }}", ".github/workflows/ci.yml": "on: «push¦[push»",
			"serverless.yml": "resources:\n  Resources: {A: {Type: \"AWS::«S3¦SQS»::X\"}}", "tags.json": `{"Resources": ["arn:aws:s3:::«a¦b»"]}`,
		}, "pass"},
		"an untouched broken template does not block":  {files{"old.yaml": "Resources: [AWS::", "app.yaml": replacedAlarm}, "pass; app.yaml:"},
		"a template that no longer parses is an error": {files{"db.yaml": "«" + database("a") + "¦oops: [»"}, "error; db.yaml:"},
		"a template that is fixed can merge":           {files{"db.yaml": "«Resources: [AWS::¦" + database("a") + "»"}, "pass; db.yaml: warning not-analysed"},
		"any name will do":                             {files{"mes données/base..v1": replacedDatabase}, "fail; mes données/base..v1: error data-loss Database"},
		"an added template":                            {files{"db.yaml": "«¦" + database("a") + "»"}, "pass; db.yaml:"},
		"a removed template":                           {files{"db.yaml": "«Resources: {A: {Type: AWS::S3::Bucket}}¦»", "db.policy.json": "«" + denyReplace + "¦»"}, "fail; db.yaml: error data-loss A"},
		"a move is no change":                          {files{"old/db.yaml": "«" + database("a") + "¦»", "new/data.yml": "«¦" + database("a") + "»"}, "pass; new/data.yml:"},
		"a move with an edit keeps its policy": {files{"old/app.yaml": "«" + alarm("a") + "¦»", "old/app.policy.json": "«" + denyReplace + "¦»",
			"new/app.yaml": "«¦" + alarm("b") + "»", "new/app.policy.json": "«¦" + denyReplace + "»"}, "fail; new/app.yaml: error policy-denied Alerts, notice stack-moved"},
		"a listed stack's file moves":                   {files{config: "stacks: [{name: db, template: «a¦b».yaml}]", "a.yaml": "«" + database("a") + "¦»", "b.yaml": "«¦" + database("b") + "»"}, "fail; db: error data-loss Database"},
		"a listed file moves, and the list is not told": {files{config: "stacks: [{template: a.yaml}]", "a.yaml": "«" + database("a") + "¦»", "b.yaml": "«¦" + database("a") + "»"}, "pass; a.yaml: warning not-analysed"},
		"a stack gets a name":                           {files{config: "stacks: [{«¦name: app, »template: app.yaml, policy: p.json}]", "app.yaml": replacedAlarm, "p.json": denyReplace}, "fail; app: error policy-denied Alerts"},
		"only a parameter file changes": {files{"app.yaml": named, "dev.json": `["Name=a"]`, "prod.json": `["Name=«a¦b»"]`,
			config: "stacks: [{name: dev, template: app.yaml, parameters: dev.json}, {name: prod, template: app.yaml, parameters: prod.json}]"}, "fail; prod: error data-loss A"},
		"only one environment of a SAM configuration": {files{"app.yaml": named,
			"samconfig.toml": "[dev.deploy.parameters]\nparameter_overrides = \"Name=a\"\n[prod.deploy.parameters]\nparameter_overrides = \"Name=«a¦b»\"\n",
			config:           "stacks: [{name: dev, template: app.yaml, parameters: samconfig.toml#dev}, {name: prod, template: app.yaml, parameters: samconfig.toml#prod}]"}, "fail; dev:; prod: error data-loss A"},
		"only a policy changes": {files{"x/app.yaml": alarm("a"), "y/app.yaml": alarm("a"), "x/stack-policy.json": "«" + denyReplace + "¦" + allowAll + "»"}, "pass; x/app.yaml: warning policy-weakened Alerts"},
		"a glob lists templates and nothing else": {files{config: "stacks: [{template: 'infra/*', policy: infra/p.json}]", "infra/a.yaml": replacedAlarm, "infra/b.yaml": alarm("a"),
			"infra/notes.yaml": "a: «1¦2»", "infra/p.json": denyReplace}, "fail; infra/a.yaml: error policy-denied Alerts"},
		"the base's ignore counts":             {files{config: "ignore: ['test/**']", "test/db.yaml": replacedDatabase}, "pass"},
		"a child is checked once, in its root": {files{"root.yaml": nests("mid/mid.yaml"), "mid/mid.yaml": nests("../leaf.yaml"), "leaf.yaml": replacedDatabase}, "fail; root.yaml: error data-loss Data/Data/Database"},
		"an included file reaches its template": {files{"part.yaml": "BucketName: «a¦b»",
			"app.yaml": "Resources: {A: {Type: AWS::S3::Bucket, Properties: {Fn::Transform: {Name: AWS::Include, Parameters: {Location: part.yaml}}}}}"}, "fail; app.yaml: error data-loss A"},
		"a new circle of stacks is refused": {files{"a.yaml": nests("b.yaml"), "b.yaml": "«" + alarm("a") + "¦" + nests("a.yaml") + "»"}, "error; a.yaml:; b.yaml:"},
		"an unchanged stack imports an export": {files{"net.yaml": alarm("a") + "«Outputs: {Id: {Value: x, Export: {Name: vpc}}}¦»",
			"far/app.yaml": "Resources: {A: {Type: AWS::SNS::Topic, Properties: {DisplayName: !ImportValue vpc}}}"}, "fail; net.yaml: error export-in-use Id"},
		"an unchanged stack defines a StackSet's role": {files{
			"set.yaml":   "Resources: {Set: {Type: AWS::CloudFormation::StackSet, Properties: {PermissionModel: SELF_MANAGED, StackInstancesGroup: [{DeploymentTargets: {Accounts: ['1']}, Regions: [eu-west-1«¦, me-south-1»]}]}}}",
			"roles.yaml": "Resources: {Admin: {Type: AWS::IAM::Role, Properties: {RoleName: AWSCloudFormationStackSetAdministrationRole, AssumeRolePolicyDocument: {Statement: {Effect: Allow, Action: sts:AssumeRole, Principal: {Service: cloudformation.amazonaws.com}}}}}}",
		}, "fail; set.yaml: error stackset-trust Set, warning not-analysed Set"},
	})
}
