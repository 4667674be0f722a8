package stackpolicy_test

import (
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/stackpolicy"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const statements = `[{"Effect": "Allow", "Principal": "*", "Action": "Update:*", "Resource": "*"}, {"Effect": "Deny", "Principal": "*", "Action": "Update:Delete", "Resource": "LogicalResourceId/Db"}]`

var forms = []string{
	statements,
	`{"Statement": ` + statements + `}`,
	`{"StackPolicyBody": ` + strconv.Quote(`{"Statement": `+statements+`}`) + `}`,
	`{"Parameters": {"A": "b"}, "StackPolicy": {"Statement": ` + statements + `}}`,
	"Statement:\n  - {Effect: Deny, Principal: '*', NotAction: ['Update:Modify', 'Update:Replace'], Resource: 'LogicalResourceId/D?'}\n  - {Sid: all, Effect: Allow, Principal: '*', Action: '*', Resource: '*'}\n",
	stackpolicy.Allowing(map[stackpolicy.Action][]string{stackpolicy.Modify: {"Db"}, stackpolicy.Delete: {"Other"}}),
}

func TestFormsOfOnePolicy(t *testing.T) {
	for _, text := range forms {
		p, err := stackpolicy.Read("f", []byte(text))
		if err != nil || len(p.Doubts) > 0 {
			t.Fatalf("%s: %v, %+v", text, err, p)
		}
		if p.Decide(stackpolicy.Delete, "Db", "T").Allowed || !p.Decide(stackpolicy.Modify, "Db", "T").Allowed || !p.Decide(stackpolicy.Delete, "Other", "T").Allowed {
			t.Errorf("%s does not deny just deleting Db", text)
		}
	}
}

func TestInvalidPolicies(t *testing.T) {
	const rest = `Principal: "*", Action: "Update:*", Resource: "*"`
	for text, want := range map[string]string{
		"":                                 "f:1: the stack policy is empty",
		"statement: []":                    `f:1: a stack policy has no key "statement"; did you mean Statement?`,
		"- {effect: Deny, " + rest + "}":   `f:1: a statement has no key "effect"; did you mean Effect?`,
		"- {Effect: deny, " + rest + "}":   "f:1: Effect must be Allow or Deny",
		"- {Effect: Deny, Action: a}":      "f:1: Principal is required",
		`- {Effect: Deny, Principal: "*"}`: "f:1: a statement needs an Action",
		"- {Effect: Deny, " + rest + ",\n   NotResource: x}":                              "f:2: a statement takes Resource or NotResource, not both",
		"- {Effect: Deny, " + rest + ", Condition: {StringEquals: {resourceType: T}}}":    `f:1: "resourceType" must be spelt ResourceType`,
		"- {Effect: Deny, " + rest + ", Condition: {StringLike: {ResourceType: !Ref T}}}": "f:1: ResourceType must be text",
		`{"Parameters": {}, "stackPolicy": {}}`:                                           `f:1: a CodePipeline configuration has no key "stackPolicy"`,
	} {
		if _, err := stackpolicy.Read("f", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: error = %v, want %s", text, err, want)
		}
	}
}

func TestUndocumentedFormsAreReadWithADoubt(t *testing.T) {
	for text, want := range map[string]string{
		`{}`: "no Allow",
		`{Statement: {Effect: Allow, Principal: "*", Action: "update:modify", Resource: "*"}}`:                              "did you mean Update:Modify",
		`{Statement: {Effect: Allow, Principal: "*", Action: "*", Resource: Db}}`:                                           "does not start with",
		`{Statement: {Effect: Allow, Principal: "*", Action: "*", Resource: "*", Condition: {Bool: {aws:Secure: "true"}}}}`: "no condition Bool",
	} {
		p, err := stackpolicy.Read("f", []byte(text))
		if err != nil || len(p.Doubts) != 1 || !strings.Contains(p.Doubts[0].Problem, want) || p.Decide(stackpolicy.Modify, "Db", "T").Allowed == (text == "{}") {
			t.Errorf("%s: %v, %+v", text, err, p)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range append(forms, stackpolicy.Protecting([]string{"Db"}, []string{"AWS::S3::Bucket"})) {
		f.Add([]byte(text), "Db")
	}
	f.Fuzz(func(t *testing.T, data []byte, id string) {
		p, err := stackpolicy.Read("f", data)
		if fault := (*template.Error)(nil); err != nil && (!errors.As(err, &fault) || fault.Pos.File != "f" || fault.Pos.Line < 1) {
			t.Fatalf("an error with no place: %v", err)
		}
		for _, action := range stackpolicy.Actions {
			if d := p.Decide(action, id, "AWS::S3::Bucket"); d.By != nil && (d.By.Deny == d.Allowed || d.By.String() == "") {
				t.Fatalf("%+v is decided by %s", d, d.By)
			}
		}
	})
}
