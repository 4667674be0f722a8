package audit_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/read/deployed"
)

// oneStack is an account that has one deployed stack, which nests none.
type oneStack struct {
	stack    deployed.Stack
	template string
}

func (c oneStack) Stack(_ context.Context, _, name string) (*deployed.Stack, error) {
	if name != c.stack.Name {
		return nil, fmt.Errorf("the stack %s %w", name, deployed.ErrMissing)
	}
	return &c.stack, nil
}

func (c oneStack) Template(context.Context, string, string) (string, error) { return c.template, nil }

func (oneStack) Children(context.Context, string, string) (map[string]string, error) { return nil, nil }

func (oneStack) Importers(context.Context, string, string) ([]string, error) { return nil, nil }

// TestAgainstADeployedStack checks cases whose base is also deployed, with the parameter Name.
func TestAgainstADeployedStack(t *testing.T) {
	t.Parallel()
	topic := func(constraint string) string {
		return "Parameters: {Name: {Type: String, " + constraint + "}}\n" +
			"Resources: {A: {Type: AWS::SNS::Topic, Properties: {DisplayName: !Ref Name}}}\n"
	}
	const denyAll = `{"Statement": [{"Effect": "Deny", "Principal": "*", "Action": "Update:*", "Resource": "*"}]}`
	tests := []struct {
		reason string
		text   string
		// value is that of Name in AWS.
		value, status, policy string
		want                  []string
	}{
		{
			reason: "a parameter that no file gives keeps its deployed value, whatever its default",
			text:   topic("Default: «a¦b»"),
			value:  "x",
		},
		{
			reason: "an edited value is an update",
			text:   topic("") + "== parameters\nName: «a¦b»",
			value:  "a",
			want:   []string{"Modify A"},
		},
		{
			reason: "a base that was never deployed brings its change too",
			text:   topic("") + "== parameters\nName: a",
			value:  "old",
			want:   []string{"Modify A", "not-analysed"},
		},
		{
			reason: "a masked value is taken to be the base's",
			text:   topic("NoEcho: true") + "== parameters\nName: a",
			value:  deployed.Masked,
		},
		{
			reason: "so an edit of a masked value shows",
			text:   topic("NoEcho: true") + "== parameters\nName: «a¦b»",
			value:  deployed.Masked,
			want:   []string{"Modify A"},
		},
		{
			reason: "a kept value that is no longer allowed fails the update",
			text:   topic("AllowedValues: [«a, ¦»b]"),
			value:  "a",
			want:   []string{"update-fails"},
		},
		{
			reason: "the policy on the stack governs, though the repository has none",
			text:   topic("") + "== parameters\nName: «a¦b»",
			value:  "a",
			policy: denyAll,
			want:   []string{"Modify A", "policy-denied"},
		},
		{
			reason: "a policy that is only in the repository protects nothing",
			text:   topic("") + "== policy\n" + denyAll,
			value:  "a",
			want:   []string{"policy-ineffective"},
		},
		{
			reason: "a stack that is being updated may not run what its template says",
			text:   topic(""),
			value:  "a",
			status: "UPDATE_IN_PROGRESS",
			want:   []string{"not-analysed"},
		},
		{
			reason: "a stack that has only a change set has no resources yet",
			text:   topic(""),
			status: "REVIEW_IN_PROGRESS",
			want:   []string{"Add A"},
		},
	}
	for _, test := range tests {
		t.Run(test.reason, func(t *testing.T) {
			t.Parallel()
			u := parseCase(test.text)
			cloud := oneStack{
				template: string(u.base["template"].Data),
				stack: deployed.Stack{
					ID:         "arn:aws:cloudformation:us-east-1:111111111111:stack/shop/1",
					Name:       "shop",
					Status:     test.status,
					Parameters: map[string]string{"Name": test.value},
					Policy:     test.policy,
				},
			}
			stack := audit.Stack{Deployed: "shop", Base: auditRevision(u.base), Head: auditRevision(u.head)}
			report, err := audit.Check(t.Context(), []audit.Stack{stack}, audit.Options{Cloud: cloud})
			if err != nil {
				t.Fatal(err)
			}
			if got := changesAndRules(report.Stacks[0]); !slices.Equal(got, test.want) {
				t.Errorf("got %q, want %q\n%+v", got, test.want, report.Stacks[0].Findings)
			}
		})
	}
}

func TestAStackThatAWSLacksIsNewOnlyWithNoBase(t *testing.T) {
	t.Parallel()
	revision := auditRevision(parseCase("Resources: {A: {Type: AWS::SNS::Topic}}").head)
	options := audit.Options{Cloud: oneStack{}}

	added := audit.Stack{Deployed: "shop", Head: revision}
	if _, err := audit.Check(t.Context(), []audit.Stack{added}, options); err != nil {
		t.Errorf("a new stack gives %v", err)
	}
	existing := audit.Stack{Deployed: "shop", Base: revision, Head: revision}
	if _, err := audit.Check(t.Context(), []audit.Stack{existing}, options); !errors.Is(err, deployed.ErrMissing) {
		t.Errorf("a stack with a base gives %v", err)
	}
}

func auditRevision(side fstest.MapFS) audit.Revision {
	file := func(name string) audit.File {
		f := fileOf(side, name)
		return audit.File{FS: f.FS, Path: f.Path}
	}
	return audit.Revision{Template: file("template"), Parameters: file("parameters"), Policy: file("policy")}
}

func changesAndRules(result audit.StackReport) []string {
	var list []string
	for _, c := range result.Changes {
		list = append(list, string(c.Action)+" "+c.LogicalID)
	}
	for _, f := range result.Findings {
		list = append(list, f.Rule)
	}
	return list
}
