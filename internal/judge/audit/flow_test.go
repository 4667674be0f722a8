package audit

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
)

// flowEdit matches «old¦new».
var flowEdit = regexp.MustCompile(`«([^¦]*)¦([^»]*)»`)

// flowRepository makes a stack of each template, and options under which only the edited ones are asked for.
// A name may end in @ and a region.
func flowRepository(templates map[string]string) (edited []Stack, options Options) {
	var all []Stack
	contents := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(templates)) {
		text := templates[key]
		name, region, _ := strings.Cut(key, "@")
		side := func(group string) Revision {
			var files fs.FS = fstest.MapFS{key + ".yaml": {Data: []byte(flowEdit.ReplaceAllString(text, group))}}
			return Revision{Template: File{FS: files, Path: key + ".yaml"}}
		}
		stack := Stack{Name: key, Deployed: name, Region: region, Base: side("$1"), Head: side("$2")}
		all = append(all, stack)
		contents[key] = text
		if flowEdit.MatchString(text) {
			edited = append(edited, stack)
		}
	}
	options.Others = func(text string) ([]Stack, error) {
		lacksText := func(s Stack) bool { return !strings.Contains(contents[s.Name], text) }
		return slices.DeleteFunc(slices.Clone(all), lacksText), nil
	}
	return edited, options
}

func flowReport(t *testing.T, templates map[string]string) *Report {
	t.Helper()
	edited, options := flowRepository(templates)
	report, err := Check(t.Context(), edited, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

const (
	flowKeys = `
Resources:
  A: {Type: AWS::KMS::Key}
  B: {Type: AWS::KMS::Key}
Outputs:
  A: {Value: !GetAtt A.Arn, Export: {Name: !Sub "${AWS::StackName}-a"}}
  B: {Value: !GetAtt B.Arn, Export: {Name: b}}
  Name: {Value: orders}
`
	flowNetwork = `
Resources:
  Net: {Type: AWS::EC2::VPC, Properties: {CidrBlock: «10.0.0.0/16¦10.1.0.0/16»}}
Outputs:
  Out: {Value: !Ref Net, Export: {Name: net}}
`
)

func flowRead(stack, output string) string {
	return "{Fn::GetStackOutput: {StackName: " + stack + ", OutputName: " + output + "}}"
}

// flowTopic has a topic that is replaced with its name, and an output that follows it.
func flowTopic(name string) string {
	return "Resources:\n  Topic: {Type: AWS::SNS::Topic, Properties: {TopicName: " + name + "}}\n" +
		"Outputs:\n  Out: {Value: !Ref Topic}\n"
}

func flowOutput(text string) string {
	return "Resources:\n  Idle: {Type: AWS::SNS::Topic}\nOutputs:\n  Out: {Value: " + text + "}\n"
}

func TestValuesFlowBetweenStacks(t *testing.T) {
	const importA = "{Fn::ImportValue: core-a}"
	const importB = "{Fn::ImportValue: b}"
	weak := flowRead("core", "Out")
	item := func(i string) string { return "{Fn::Select: [" + i + `, {Fn::Split: [",", ` + weak + "]}]}" }
	tests := []struct {
		reason    string
		templates map[string]string
		want      []string
	}{
		{
			"an import becomes an output of the same value",
			map[string]string{"core": flowKeys, "app": flowTopic("«" + importA + "¦" + flowRead("core", "A") + "»")},
			nil,
		},
		{
			"a literal becomes an output of the same value",
			map[string]string{"core": flowKeys, "app": flowTopic("«orders¦" + flowRead("core", "Name") + "»")},
			nil,
		},
		{
			"two resources of a producer differ",
			map[string]string{"core": flowKeys, "app": flowTopic("«" + importA + "¦" + importB + "»")},
			[]string{"app: Replace Topic certain app.yaml"},
		},
		{
			"two stacks may be the producer",
			map[string]string{"core": flowKeys, "twin": flowKeys, "app": flowTopic("«" + importA + "¦" + importB + "»")},
			[]string{"app: Replace Topic possible app.yaml"},
		},
		{
			"the region tells them apart",
			map[string]string{
				"core@eu-west-1": flowKeys,
				"core@us-east-1": flowKeys,
				"app@eu-west-1":  flowTopic("«" + importA + "¦" + importB + "»"),
			},
			[]string{"app@eu-west-1: Replace Topic certain app@eu-west-1.yaml"},
		},
		{
			"a replacement cascades through readers that are not edited",
			map[string]string{"core": flowNetwork, "app": flowTopic(weak), "end": flowTopic(flowRead("app", "Out"))},
			[]string{
				"core: Replace Net certain core.yaml",
				"app: Replace Topic certain core.yaml",
				"end: Replace Topic certain core.yaml",
			},
		},
		{
			"an export in use fails and does not cascade",
			map[string]string{"core": flowNetwork, "app": flowTopic("{Fn::ImportValue: net}")},
			[]string{"core: Replace Net certain core.yaml", "core: export-in-use"},
		},
		{
			"an output goes with its last reader",
			map[string]string{
				"core": strings.Replace(flowOutput("orders"), "Out:", "«Out¦Other»:", 1),
				"app":  flowTopic("«" + weak + "¦orders»"),
			},
			nil,
		},
		{
			"an output goes while it is read",
			map[string]string{
				"core": strings.Replace(flowOutput("orders"), "Out:", "«Out¦Other»:", 1),
				"app":  flowTopic(weak),
			},
			[]string{"core: not-analysed"},
		},
		{
			"a reader that does not say which stack it reads is not followed",
			map[string]string{
				"core": flowOutput("«a¦b»"),
				"app":  "Parameters: {From: {Type: String}}\n" + flowTopic(flowRead("{Ref: From}", "Out")),
			},
			[]string{"core: not-analysed"},
		},
		{
			"only the item that changes is followed",
			map[string]string{"core": flowOutput(`"a,«b¦c»"`), "first": flowTopic(item("0")), "second": flowTopic(item("1"))},
			[]string{"second: Replace Topic certain core.yaml"},
		},
		{
			"a change under the producer's condition is possible",
			map[string]string{
				"core": "Parameters: {Env: {Type: String}}\nConditions: {Prod: !Equals [!Ref Env, prod]}\n" +
					flowOutput("!If [Prod, «a¦b», c]"),
				"app": flowTopic(weak),
			},
			[]string{"app: Replace Topic possible core.yaml"},
		},
		{
			"a change comes back to its own stack",
			map[string]string{
				"core": flowTopic(flowRead("app", "Out")) + "  Name: {Value: «a¦b»}\n",
				"app":  flowTopic(flowRead("core", "Name")),
			},
			[]string{"core: Replace Topic certain core.yaml", "app: Replace Topic certain core.yaml"},
		},
		{
			"outputs that read each other end",
			map[string]string{
				"core": flowOutput("«a¦" + flowRead("app", "Out") + "»"),
				"app":  flowOutput(weak),
			},
			nil,
		},
		{
			"a resource that is retained may be the one that another stack adopts",
			map[string]string{
				"core": flowKeys,
				"app": "Resources:\n«  Key: {Type: AWS::KMS::Key, DeletionPolicy: Retain}\n¦»" +
					"  Topic: {Type: AWS::SNS::Topic, Properties: {TopicName: «!GetAtt Key.Arn¦" + importA + "»}}\n",
			},
			[]string{"app: Delete Key certain app.yaml", "app: Replace Topic possible app.yaml"},
		},
	}
	for _, test := range tests {
		t.Run(test.reason, func(t *testing.T) {
			var got []string
			for _, stack := range flowReport(t, test.templates).Stacks {
				for _, c := range stack.Changes {
					got = append(got,
						fmt.Sprintf("%s: %s %s %s %s", stack.Name, c.Action, c.LogicalID, c.Certainty, c.Causes[0].File))
				}
				for _, f := range stack.Findings {
					if f.Rule == "not-analysed" || f.Rule == "export-in-use" {
						got = append(got, stack.Name+": "+f.Rule)
					}
				}
			}
			if diff := cmp.Diff(test.want, got); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestASecretStaysHiddenInTheStackThatReadsIt(t *testing.T) {
	reader := "Resources:\n  Db: {Type: AWS::RDS::DBInstance, Properties: {DBName: " + flowRead("core", "Out") + "}}\n"
	report := flowReport(t, map[string]string{"core": flowOutput("«hunter2¦swordfish»"), "app": reader})
	written, err := json.Marshal(report)
	if err != nil {
		t.Fatal(err)
	}
	text := string(written)
	if !strings.Contains(text, "data-loss") || strings.Contains(text, "hunter2") || strings.Contains(text, "swordfish") {
		t.Errorf("want the loss without the values, got %s", text)
	}
}

func TestOnlyTheEndsOfAReferenceAreResolved(t *testing.T) {
	templates := map[string]string{"s0": flowOutput("«a¦b»"), "s1": flowOutput(flowRead("s0", "Out"))}
	for i := 2; i < 50; i++ {
		templates[fmt.Sprint("s", i)] = flowOutput(flowRead(fmt.Sprint("s", i+1), "Out"))
	}
	edited, options := flowRepository(templates)
	s, err := newSession(edited, options)
	if err != nil {
		t.Fatal(err)
	}
	s.checkAll(t.Context(), edited)
	var compared []string
	for _, p := range s.flow.peers {
		if p.comparison != nil {
			compared = append(compared, p.place.Name)
		}
	}
	slices.Sort(compared)
	if diff := cmp.Diff([]string{"s0", "s1"}, compared); diff != "" {
		t.Error(diff)
	}
}
