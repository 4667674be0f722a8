package e2e

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

type inAWS = map[string]fixture.Deployed

func cloud(t *testing.T, stacks inAWS) *fixture.CloudFormation {
	t.Helper()
	c := fixture.NewCloudFormation(stacks)
	t.Cleanup(c.Close)
	return c
}

// ask runs the binary with no other way to AWS than the server.
func ask(t *testing.T, c *fixture.CloudFormation, dir string, args ...string) job {
	t.Helper()
	j := job{process: start(t, dir, slices.Concat([]string{"PATH=" + os.Getenv("PATH")}, fixture.GitEnv, c.Env()), append(args, "--format", "json")...)}
	if err := json.Unmarshal([]byte(j.stdout), &j.report); err != nil {
		t.Fatal(err, j.stderr)
	}
	return j
}

func changed(report checker.Report) string {
	var list []string
	for _, stack := range report.Stacks {
		for _, c := range stack.Changes {
			list = append(list, string(c.Action)+" "+c.LogicalID)
		}
	}
	return strings.Join(list, ", ")
}

const (
	named     = "Parameters:\n  Name: {Type: String, Default: fresh}\n"
	hidden    = "Parameters:\n  Name: {Type: String, NoEcho: true, Default: fresh}\n"
	exporting = "Outputs:\n  Id: {Value: !Ref Alerts, Export: {Name: !Sub '${AWS::StackName}-id'}}\n"
	function  = "Transform: AWS::Serverless-2016-10-31\nResources:\n  Fn:\n    Type: AWS::Serverless::Function\n    Properties:\n      AutoPublishAlias: live\n"
)

func parent(urls ...string) string {
	text := "Resources:\n"
	for i, url := range urls {
		text += "  " + string(rune('A'+i)) + ": {Type: AWS::CloudFormation::Stack, Properties: {TemplateURL: '" + url + "'}}\n"
	}
	return text
}

func TestDiffAgainstWhatIsDeployed(t *testing.T) {
	t.Parallel()
	const passes, loses = "pass; app:", "fail; app: error data-loss Database"
	byName, value := database("!Ref Name"), map[string]string{"Name": "live"}
	for name, c := range map[string]struct {
		deployed      fixture.Deployed
		head          string
		flags         []string
		want, changes string
	}{
		"a loss":                          {fixture.Deployed{Template: database("a")}, database("b"), nil, loses, "Replace Database"},
		"the deployed policy":             {fixture.Deployed{Template: alarm("a"), Policy: denyReplace}, alarm("b"), nil, "fail; app: error policy-denied Alerts", "Replace Alerts"},
		"it governs the repository's":     {fixture.Deployed{Template: alarm("a"), Policy: allowAll}, alarm("b"), []string{"--policy", "deny.json"}, "pass; app: warning policy-ineffective", "Replace Alerts"},
		"the same policy":                 {fixture.Deployed{Template: alarm("a"), Policy: denyReplace}, alarm("a"), []string{"--policy", "deny.json"}, passes, ""},
		"a value is kept":                 {fixture.Deployed{Template: named + byName, Parameters: value}, named + byName, nil, passes, ""},
		"a file that leaves it out":       {fixture.Deployed{Template: named + byName, Parameters: value}, named + byName, []string{"--parameters", "none.json"}, passes, ""},
		"a file that says otherwise":      {fixture.Deployed{Template: named + byName, Parameters: value}, named + byName, []string{"--parameters", "other.json"}, loses, "Replace Database"},
		"the value becomes a literal":     {fixture.Deployed{Template: named + byName, Parameters: value}, database("live"), nil, passes, ""},
		"a value that is not allowed":     {fixture.Deployed{Template: named + byName, Parameters: value}, "Parameters: {Name: {Type: String, AllowedValues: [a]}}\n" + byName, nil, "fail; app: error update-fails", ""},
		"a masked value":                  {fixture.Deployed{Template: hidden + byName, Parameters: map[string]string{"Name": "****"}}, hidden + byName, nil, passes, ""},
		"a file's value for it":           {fixture.Deployed{Template: hidden + byName, Parameters: map[string]string{"Name": "****"}}, hidden + byName, []string{"--parameters", "other.json"}, "pass; app: notice not-analysed", ""},
		"a value that is too long":        {fixture.Deployed{Template: named + byName, Parameters: value}, "Parameters: {Name: {Type: String, MaxLength: 3}}\n" + byName, nil, "fail; app: error update-fails", ""},
		"what SSM gave becomes a literal": {fixture.Deployed{Template: "Parameters: {Name: {Type: 'AWS::SSM::Parameter::Value<String>'}}\n" + byName, Parameters: value, Resolved: map[string]string{"Name": "orders"}}, database("orders"), nil, passes, ""},
		"the region and the account":      {fixture.Deployed{Template: database("!Sub ${AWS::Region}${AWS::AccountId}")}, database(fixture.Region + fixture.Account), nil, passes, ""},
		"characters beyond ASCII":         {fixture.Deployed{Template: "\ufeff" + database("é café 🙂")}, database("é café 🙂"), nil, passes, ""},
		"an edit beside them":             {fixture.Deployed{Template: database("café1")}, database("café2"), nil, loses, "Replace Database"},
		"a packaged function":             {fixture.Deployed{Template: function + "      CodeUri: s3://b/k\n    Metadata: {SamResourceId: Fn}\n"}, function + "      CodeUri: src\n", nil, passes, ""},
		"another address is a change":     {fixture.Deployed{Template: function + "      CodeUri: s3://b/k\n"}, function + "      CodeUri: s3://b/j\n", nil, passes, "Modify Fn"},
		"an export that nobody imports":   {fixture.Deployed{Template: alarm("a") + strings.Replace(exporting, "-id", "-idle", 1)}, alarm("a"), nil, passes, ""},
		"an export that another one does": {fixture.Deployed{Template: alarm("a") + exporting}, alarm("a"), nil, "fail; app: error export-in-use Id", ""},
		"a stack that is moving":          {fixture.Deployed{Template: alarm("a"), Status: "UPDATE_IN_PROGRESS"}, alarm("a"), nil, "pass; app: warning not-analysed", ""},
		"a stack with only a change set":  {fixture.Deployed{Status: "REVIEW_IN_PROGRESS"}, alarm("a"), nil, passes, "Add Alerts"},
		"nested stacks": {
			fixture.Deployed{Template: parent("https://s3.example/1", "https://s3.example/2", "https://s3.example/3"), Children: map[string]string{"A": "same", "B": "edited", "C": "unread"}},
			parent("alarm.yaml", "db.yaml", "https://s3.example/3"), nil, "fail; app: error data-loss B/Database", "Replace B/Database, Modify B",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, aws := t.TempDir(), cloud(t, inAWS{"app": c.deployed, "same": {Template: alarm("a")}, "edited": {Template: database("a")}})
			aws.Imports = map[string][]string{"app-id": {"first", "second"}}
			write(t, dir, files{"head.yaml": c.head, "alarm.yaml": alarm("a"), "db.yaml": database("b"), "deny.json": denyReplace, "none.json": "[]", "other.json": `{"Name": "other"}`})
			j := ask(t, aws, dir, append([]string{"diff", "--deployed", "app", "head.yaml"}, c.flags...)...)
			if j.want(t, c.want); !strings.Contains(changed(j.report), c.changes) || c.changes == "" && changed(j.report) != "" {
				t.Errorf("the changes are %q, want %q", changed(j.report), c.changes)
			}
			if strings.Contains(c.want, "export") && !strings.Contains(j.stdout, "imported by first and second") || strings.Contains(j.stdout, `"file": "aws:`) {
				t.Errorf("a page of importers is missing, or a finding points into AWS:\n%s", j.stdout)
			}
		})
	}
}

func TestAFaultOfAWSIsNeverANewStack(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	write(t, dir, files{"head.yaml": parent("alarm.yaml"), "alarm.yaml": alarm("a")})
	stacks := inAWS{"app": {Template: parent("https://s3.example/1") + "Outputs: {Id: {Value: a, Export: {Name: id}}}\n", Children: map[string]string{"A": "child"}}, "child": {Template: alarm("a")}}
	fails := func(aws *fixture.CloudFormation, want string, args ...string) {
		t.Helper()
		if j := ask(t, aws, dir, append([]string{"diff", "--deployed"}, args...)...); j.exit != 2 || !strings.Contains(j.stderr, want) {
			t.Errorf("exit status %d, want 2 and %q: %s", j.exit, want, j.stderr)
		}
	}
	for _, action := range []string{"DescribeStacks", "GetStackPolicy", "GetTemplate", "ListStackResources", "ListImports"} {
		for _, code := range []string{"AccessDenied", "ExpiredToken"} {
			aws := cloud(t, stacks)
			aws.Refuse = func(called string) string { return map[string]string{action: code}[called] }
			fails(aws, code, "app", "head.yaml")
		}
	}
	aws := cloud(t, stacks)
	fails(aws, "the stack apps does not exist in account "+fixture.Account+", region "+fixture.Region, "apps", "head.yaml")
	fails(aws, "region us-east-2", "app", "head.yaml", "--region", "us-east-2")
	fails(aws, "belongs in account 999999999999", "app", "head.yaml", "--account", "999999999999")

	slowed := 4
	aws.Refuse = func(string) string {
		slowed--
		return map[bool]string{true: "Throttling"}[slowed >= 0]
	}
	ask(t, aws, dir, "diff", "--deployed", "app", "head.yaml").want(t, "pass; app:")
	aws.Close()
	fails(aws, "cannot describe the stack app in "+fixture.Region, "app", "head.yaml")
}

func TestCheckAgainstWhatIsDeployed(t *testing.T) {
	t.Parallel()
	const (
		listed   = "version: 1\nstacks: [{name: app, template: template.yaml}]\n"
		queue    = "  Jobs: {Type: AWS::SQS::Queue}\n"
		notYours = "This does not come from this change"
	)
	sam := func(overrides string) string {
		return "version = 0.1\n[prod.deploy.parameters]\nstack_name = \"app\"\nparameter_overrides = \"" + overrides + "\"\n"
	}
	byName := named + database("!Ref Name")
	live := fixture.Deployed{Template: byName, Parameters: map[string]string{"Name": "live"}}
	masked := fixture.Deployed{Template: hidden + database("!Ref Name"), Parameters: map[string]string{"Name": "****"}}
	for name, c := range map[string]struct {
		base, change files
		deployed     fixture.Deployed
		want         string
		blamed       bool
	}{
		"a base that never deployed is undone": {
			files{".cfn-gate.yml": listed, "template.yaml": database("typo")}, files{"template.yaml": database("a")},
			fixture.Deployed{Template: database("a")}, "pass; app: warning not-analysed", true,
		},
		"or is brought along": {
			files{".cfn-gate.yml": listed, "template.yaml": database("b")}, files{"template.yaml": database("b") + queue},
			fixture.Deployed{Template: database("a")}, "fail; app: error data-loss Database, warning not-analysed", false,
		},
		"a value from elsewhere": {files{".cfn-gate.yml": listed, "template.yaml": byName}, files{"template.yaml": byName + queue}, live, "pass; app:", true},
		"a tool's new value": {
			files{"samconfig.toml": sam("Name=live"), "template.yaml": byName}, files{"samconfig.toml": sam("Name=other")}, live, "fail; app: error data-loss Database", true,
		},
		"a masked value that the change edits": {
			files{"samconfig.toml": sam("Name=live"), "template.yaml": masked.Template}, files{"samconfig.toml": sam("Name=other")}, masked, "fail; app: error data-loss Database", true,
		},
		"one that it does not": {
			files{"samconfig.toml": sam("Name=live"), "template.yaml": masked.Template}, files{"template.yaml": masked.Template + queue}, masked, "pass; app:", true,
		},
		"a new name that AWS has": {
			files{"samconfig.toml": strings.Replace(sam(""), "app", "typo", 1), "template.yaml": alarm("a")}, files{"samconfig.toml": sam("")}, fixture.Deployed{Template: database("a") + "    DeletionPolicy: Retain\n"}, "pass; app: notice orphaned Database", true,
		},
		"an export that the base has removed": {
			files{".cfn-gate.yml": listed, "template.yaml": alarm("a")}, files{"template.yaml": alarm("a") + queue},
			fixture.Deployed{Template: alarm("a") + exporting}, "fail; app: error export-in-use Id, warning not-analysed", false,
		},
		"no real name": {files{"db.yaml": database("a")}, files{"db.yaml": database("b")}, live, "fail; db.yaml: error data-loss Database, warning not-analysed", true},
		"a new stack": {
			files{"README": ""}, files{".cfn-gate.yml": strings.Replace(listed, "app", "new", 1), "template.yaml": alarm("a")}, live, "pass; new:", true,
		},
		"one that AWS lacks": {
			files{".cfn-gate.yml": strings.Replace(listed, "app", "old", 1), "template.yaml": alarm("a")}, files{"template.yaml": alarm("b")}, live, "error; old:", true,
		},
		"a removed stack": {
			files{".cfn-gate.yml": listed, "template.yaml": live.Template}, files{".cfn-gate.yml": fixture.Removed, "template.yaml": fixture.Removed}, live, "pass; app: warning data-loss Database", true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			h, aws := host(t, c.base), cloud(t, inAWS{"app": c.deployed})
			aws.Imports = map[string][]string{"app-id": {"first"}}
			h.pull(c.change, append(aws.Env(), "INPUT_DEPLOYED=true")...).want(t, c.want)
			h.Write(c.change)
			j := ask(t, aws, h.Dir, "check", "--deployed", "--base", "HEAD")
			if j.want(t, c.want); strings.Contains(j.stdout, notYours) == c.blamed {
				t.Errorf("the blame is wrong:\n%s", j.stdout)
			}
		})
	}
}

func TestWithNoChangeEveryStackIsHeldAgainstAWS(t *testing.T) {
	t.Parallel()
	h := host(t, files{".cfn-gate.yml": "version: 1\nstacks: [{name: app, template: db.yaml}]\n", "db.yaml": database("b")})
	ask(t, cloud(t, inAWS{"app": {Template: database("a")}}), h.Dir, "check", "--deployed").want(t, "fail; app: error data-loss Database, warning not-analysed")
}

func TestAnOfflineRunLeavesAWSAlone(t *testing.T) {
	t.Parallel()
	h, aws := host(t, files{".cfn-gate.yml": "version: 1\nstacks: [{name: app, template: db.yaml}]\n", "db.yaml": database("a")}), cloud(t, nil)
	// The SDK refuses a profile that does not exist, as soon as it reads its configuration.
	h.pull(files{"db.yaml": database("b")}, append(aws.Env(), "AWS_PROFILE=missing")...).want(t, "fail; app: error data-loss Database")
	j := h.pull(files{"db.yaml": database("c")}, append(aws.Env(), "AWS_PROFILE=missing", "INPUT_DEPLOYED=true")...)
	if j.want(t, "error; app:"); len(aws.Calls()) > 0 {
		t.Errorf("calls: %v", aws.Calls())
	}
}

func TestTheActionChecksAChangeSet(t *testing.T) {
	t.Parallel()
	const set = `{"StackName": "app", "Status": "CREATE_COMPLETE", "Changes": [{"ResourceChange": {
		"Action": "Modify", "LogicalResourceId": "Database", "ResourceType": "AWS::RDS::DBInstance", "Replacement": "True", "PolicyAction": "ReplaceAndDelete",
		"Details": [{"Target": {"Attribute": "Properties", "Name": "DBName", "RequiresRecreation": "Always"}}]}}]}`
	const leftOut = `{"StackName": "app", "Status": "CREATE_COMPLETE", "Changes": []}`
	const listed = "version: 1\nstacks: [{name: app, template: db.yaml, policy: deny.json}]\n"
	for _, c := range []struct {
		base, change     files
		input, want, pos string
	}{
		{files{".cfn-gate.yml": listed}, nil, "", "fail; app: error data-loss Database, error policy-denied Database", "db.yaml:6"},
		{files{}, nil, "INPUT_TEMPLATES=db.yaml", "fail; app: error data-loss Database", "db.yaml:6"},
		{files{}, nil, "INPUT_STACK-POLICY=deny.json", "fail; app: error data-loss Database, error policy-denied Database", "set.json:3"},
		{files{}, files{".cfn-gate.yml": "version: 1\naccept: [{stack: app, resource: Database, rule: data-loss, reason: meant}]\n"}, "", "pass; app: notice data-loss Database", "set.json:3"},
	} {
		c.base["db.yaml"], c.base["deny.json"] = database("a"), denyReplace
		h := host(t, c.base)
		pr := h.OpenPullRequest(c.change, nil)
		workspace := h.workspace(pr.Merge, 2)
		write(t, workspace, files{"set.json": set, "values.json": leftOut})
		j := h.step(workspace, "pull_request", pr.Merge, pr.Payload(), "INPUT_CHANGE-SET=set.json\nvalues.json\n", c.input)
		if j.want(t, c.want); len(j.annotations) != 1 || j.annotations[0].file+":"+j.annotations[0].line != c.pos {
			t.Errorf("%+v, want one at %s", j.annotations, c.pos)
		}
	}
}

func TestDeployedValuesInFreeFormPlacesAreHidden(t *testing.T) {
	t.Parallel()
	worker := func(memory, variables string) string {
		return named + "Resources:\n  Fn:\n    Type: AWS::Lambda::Function\n    Properties:\n" +
			"      MemorySize: " + memory + "\n      Environment: {Variables: {" + variables + "}}\n"
	}
	c := cloud(t, inAWS{"app": {
		Template:   worker("384", "COLOUR: walnut"),
		Parameters: map[string]string{"Name": "almond"},
	}})
	dir := t.TempDir()
	if err := os.WriteFile(dir+"/app.yaml", []byte(worker("768", "FLAVOUR: !Ref Name")), 0o600); err != nil {
		t.Fatal(err)
	}
	report := ask(t, c, dir, "diff", "--deployed", "app", "app.yaml").stdout
	for _, want := range []string{"COLOUR", "FLAVOUR", `"384"`, `"768"`} {
		if !strings.Contains(report, want) {
			t.Errorf("the report lacks %s:\n%s", want, report)
		}
	}
	if strings.Contains(report, "walnut") || strings.Contains(report, "almond") {
		t.Errorf("the report shows a deployed value:\n%s", report)
	}
}
