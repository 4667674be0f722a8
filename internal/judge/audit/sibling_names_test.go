package audit_test

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
)

// placedStack is a stack for the tests of names between stacks.
type placedStack struct {
	// place is the stack's name, then optionally its account and its region. One with a dot in its name is a
	// template that no file declares.
	place string
	// base and head are the inside of Resources, which may be followed by Outputs.
	base, head string
}

func (s placedStack) stack() audit.Stack {
	words := append(strings.Fields(s.place), "", "")
	revision := func(body string) audit.Revision {
		text := "Parameters: {Stage: {Type: String}, Service: {Type: String}}\n" +
			"Conditions: {First: !Equals [!Ref Service, a]}\n" +
			"Resources:\n  Filler: {Type: AWS::SNS::Topic}\n" + body
		files := fstest.MapFS{words[0]: {Data: []byte(text)}}
		return audit.Revision{Template: audit.File{FS: files, Path: words[0]}}
	}
	stack := audit.Stack{Name: words[0], Account: words[1], Region: words[2], Base: revision(s.base), Head: revision(s.head)}
	if !strings.Contains(stack.Name, ".") {
		stack.DeclaredIn = ".cfn-gate.yml"
	}
	return stack
}

func TestNamesThatAnotherStackHolds(t *testing.T) {
	t.Parallel()
	const (
		one      = " 111122223333 eu-west-1"
		oneInUS  = " 111122223333 us-east-1"
		two      = " 444455556666 eu-west-1"
		twoInCN  = " 444455556666 cn-north-1"
		queue    = "  Jobs: {Type: AWS::SQS::Queue, Properties: {QueueName: jobs}}\n"
		work     = "  Work: {Type: AWS::SQS::Queue, Properties: {QueueName: work}}\n"
		renamed  = "  Work: {Type: AWS::SQS::Queue, Properties: {QueueName: jobs}}\n"
		optional = "  Jobs: {Type: AWS::SQS::Queue, Condition: First, Properties: {QueueName: jobs}}\n"
		staged   = "  Jobs: {Type: AWS::SQS::Queue, Properties: {QueueName: !Sub '${Stage}-jobs'}}\n"
		prefixed = "  Jobs: {Type: AWS::SQS::Queue, Properties: {QueueName: !Sub '${Service}-jobs'}}\n"
		group    = "  Team: {Type: AWS::IAM::Group, Properties: {GroupName: team}}\n"
		bucket   = "  Scans: {Type: AWS::S3::Bucket, Properties: {BucketName: scans}}\n"
		export   = "Outputs: {Arn: {Value: x, Export: {Name: alerts}}}\n"
	)
	adds := func(place, body string) placedStack { return placedStack{place, "", body} }
	has := func(place, body string) placedStack { return placedStack{place, body, body} }
	cases := []struct {
		why          string
		own, sibling placedStack
		want         string
	}{
		{"one account and region", adds("a"+one, queue), has("b"+one, queue), "error"},
		{"a rename asks too", placedStack{"a" + one, work, renamed}, has("b"+one, queue), "error"},
		{"both add it", adds("a"+one, queue), adds("b"+one, queue), "error"},
		{"a queue's name is regional", adds("a"+one, queue), has("b"+oneInUS, queue), ""},
		{"a group's is not", adds("a"+one, group), has("b"+oneInUS, group), "error"},
		{"but is the account's own", adds("a"+one, group), has("b"+two, group), ""},
		{"a bucket's is global", adds("a"+one, bucket), has("b"+two, bucket), "error"},
		{"wherever the stacks are", adds("a", bucket), has("b", bucket), "error"},
		{"but for another partition", adds("a"+one, bucket), has("b"+twoInCN, bucket), ""},
		{"a template may not be deployed", adds("a.yaml", bucket), has("b.yaml", bucket), "warning"},
		{"an export", adds("a"+one, export), has("b"+one, export), "error"},
		{"an export is regional", adds("a"+one, export), has("b"+oneInUS, export), ""},
		{"an old clash is no news", has("a"+one, queue), has("b"+one, queue), ""},
		{"the order decides", adds("a"+one, queue), placedStack{"b" + one, queue, ""}, "warning"},
		{"a condition decides", adds("a"+one, queue), has("b"+one, optional), "warning"},
		{"the places are not known", adds("a", queue), has("b", queue), "warning"},
		{"stages are apart", adds("app-dev", queue), has("app-prod", queue), ""},
		{"unless the files say otherwise", adds("app-dev"+one, queue), has("app-prod"+one, queue), "error"},
		{"copies are edited together", adds("eu.yaml", queue), adds("us.yaml", queue), ""},
		{"a folder for each account", adds("eu/app.yaml", queue), has("us/app.yaml", queue), ""},
		{"a sample is not deployed", adds("a.yaml", queue), has("examples/b.yaml", queue), ""},
		{"a common name shows them apart", placedStack{"a", work, work + queue}, has("b", work+queue), ""},
		{"both may meet a condition", adds("a", optional), has("b", optional), "warning"},
		{"a stage is likely shared", adds("a"+one, staged), has("b"+one, staged), "warning"},
		{"another parameter is not", adds("a"+one, prefixed), has("b"+one, prefixed), ""},
	}
	for _, c := range cases {
		report, err := audit.Check(t.Context(), []audit.Stack{c.own.stack(), c.sibling.stack()}, audit.Options{})
		if err != nil {
			t.Fatalf("%s: %v", c.why, err)
		}
		got := ""
		for _, finding := range report.Stacks[0].Findings {
			if finding.Rule == "update-fails" {
				got += string(finding.Severity)
			}
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q: %+v", c.why, got, c.want, report.Stacks[0].Findings)
		}
	}
}

func TestOtherStacksAreReadOnlyForANewName(t *testing.T) {
	t.Parallel()
	const (
		named   = "  Jobs: {Type: AWS::SQS::Queue, Properties: {QueueName: jobs}}\n"
		unnamed = "  Scans: {Type: AWS::S3::Bucket}\n"
		group   = "  Team: {Type: AWS::IAM::Group, Properties: {GroupName: team}}\n"
	)
	var asked []string
	others := func(text string) ([]audit.Stack, error) {
		asked = append(asked, text)
		return nil, nil
	}
	own := placedStack{"a", named, named + unnamed + group}
	if _, err := audit.Check(t.Context(), []audit.Stack{own.stack()}, audit.Options{Others: others}); err != nil {
		t.Fatal(err)
	}
	if got := strings.Join(asked, " "); got != "AWS::IAM::Group" {
		t.Errorf("looked for %q, want only the group's type", got)
	}
}
