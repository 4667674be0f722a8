package audit_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
)

// changeSet writes a change set with the fields of each resource's change.
func changeSet(changes ...string) []byte {
	var entries []string
	for _, fields := range changes {
		entries = append(entries, `{"ResourceChange": {`+fields+`}}`)
	}
	return []byte(`{"StackName": "s", "Status": "CREATE_COMPLETE", "Changes": [` + strings.Join(entries, ",") + `]}`)
}

// What a change set does not show must not be taken as absent.
func TestAddingOrModifyingAnyTypeWithNoValuesIsQuiet(t *testing.T) {
	t.Parallel()
	var stacks []audit.Stack
	for _, name := range spec.NewCatalog().Names() {
		entry := func(id, rest string) string {
			return fmt.Sprintf(`"LogicalResourceId": %q, "ResourceType": %q, %s`, id, name, rest)
		}
		set, err := changeset.Read("set.json", changeSet(
			entry("A", `"Action": "Add"`),
			entry("B", `"Action": "Add"`),
			entry("C", `"Action": "Modify", "Replacement": "False"`),
		))
		if err != nil {
			t.Fatal(err)
		}
		stacks = append(stacks, audit.Stack{Name: name, ChangeSet: set})
	}
	report, err := audit.Check(t.Context(), stacks, audit.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, stack := range report.Stacks {
		for _, f := range stack.Findings {
			// Three resources of a type that a region has only one of clash, whatever their values.
			needsNoValues := strings.Contains(f.Message, "the region's only")
			if f.Rule != "not-analysed" && !needsNoValues {
				t.Errorf("%s [%s]", f.Message, f.Rule)
			}
		}
		if len(stack.Changes) != 3 {
			t.Errorf("%s: %v", stack.Name, stack.Changes)
		}
	}
}

func FuzzChangeSet(f *testing.F) {
	f.Add(changeSet(
		`"Action": "Remove", "LogicalResourceId": "A", "ResourceType": "AWS::S3::Bucket", "PolicyAction": "Delete",
		"BeforeContext": "{\"Properties\": {\"BucketName\": \"****\"}}"`,
		`"Action": "Add", "LogicalResourceId": "R", "ResourceType": "AWS::IAM::Role",
		"AfterContext": {"Properties": {"ManagedPolicyArns": ["{{changeSet:KNOWN_AFTER_APPLY}}"]}}`,
	))
	f.Add(changeSet(
		`"Action": "Modify", "LogicalResourceId": "A", "ResourceType": "AWS::RDS::DBInstance", "Replacement": "True",
		"Details": [{"ChangeSource": "ResourceReference", "CausingEntity": "A", "Target": {
			"Attribute": "Properties", "Name": "Tags", "Path": "/Properties/Tags/0",
			"BeforeValue": "{\"a\": 1}", "AfterValue": "b", "RequiresRecreation": "Always"}}]`,
	))
	f.Fuzz(func(t *testing.T, data []byte) {
		set, err := changeset.Read("set.json", data)
		if err != nil {
			return
		}
		report, err := audit.Check(t.Context(), []audit.Stack{{ChangeSet: set}}, audit.Options{})
		if err != nil || len(report.Stacks[0].Changes) != len(set.Changes) {
			t.Errorf("%v, or a change is lost: %+v", err, report)
		}
	})
}
