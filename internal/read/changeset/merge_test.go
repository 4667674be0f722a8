package changeset_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/changeset"
)

const (
	warning  = `"StatusReason": "[WARN] --include-property-values option can return incomplete ChangeSet data",`
	contexts = `, "BeforeContext": {"Properties": {"A": 1}}, "AfterContext": {"Properties": {"A": 2}}`
)

func entry(id, rest string) string {
	return fmt.Sprintf(`{"ResourceChange": {"LogicalResourceId": %q, "ResourceType": "A::B::C", %s}}`, id, rest)
}

func modify(replacement string) string {
	return fmt.Sprintf(`"Action": "Modify", "Replacement": %q`, replacement)
}

func describe(stack, more string, entries ...string) string {
	const form = `{"StackName": %q, "ChangeSetId": "arn:%[1]s", "Status": "CREATE_COMPLETE", %s "Changes": [%s]}`
	return fmt.Sprintf(form, stack, more, strings.Join(entries, ","))
}

func merge(t *testing.T, texts []string) (*changeset.ChangeSet, error) {
	t.Helper()
	var descriptions []*changeset.ChangeSet
	for i, text := range texts {
		d, err := changeset.Read(fmt.Sprint("file", i), []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		descriptions = append(descriptions, d)
	}
	return changeset.Merge(descriptions)
}

func summary(s *changeset.ChangeSet) string {
	parts := []string{[]string{"complete", "unconfirmed", "incomplete"}[s.Coverage]}
	for _, c := range s.Changes {
		part := c.ID + " " + []string{"stays", "may go", "goes"}[c.Replacement]
		if c.HasAllValues {
			part += " with values"
		}
		if c.Child != nil {
			part += " (" + summary(c.Child) + ")"
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, ", ")
}

func TestMergeInEitherOrder(t *testing.T) {
	plainA := entry("A", modify("False"))
	plainB := entry("B", modify("True"))
	valuedA := entry("A", modify("False")+contexts)
	nests := func(child string) string { return entry("N", modify("False")+`, "ChangeSetId": "arn:`+child+`"`) }
	for _, c := range []struct {
		why   string
		texts []string
		want  string
	}{
		{"no values", []string{describe("s", "", plainA)}, "complete, A stays"},
		{"only values", []string{describe("s", "", valuedA)}, "unconfirmed, A stays with values"},
		{"one empty list", []string{describe("s", "")}, "unconfirmed"},
		{"two empty lists", []string{describe("s", ""), describe("s", "")}, "complete"},
		{"a warning", []string{describe("s", warning)}, "incomplete"},
		{"a warning twice", []string{describe("s", warning), describe("s", warning)}, "incomplete"},
		{
			"values twice", []string{describe("s", "", valuedA), describe("s", "", valuedA)},
			"unconfirmed, A stays with values",
		},
		{
			"a resource is left out", []string{describe("s", warning, valuedA), describe("s", "", plainA, plainB)},
			"complete, A stays with values, B goes",
		},
		{
			"the list without values is short", []string{describe("s", "", valuedA), describe("s", "", plainB)},
			"unconfirmed, A stays with values, B goes",
		},
		{
			"one is conditional",
			[]string{describe("s", "", valuedA), describe("s", "", entry("A", modify("Conditional")))},
			"complete, A may go with values",
		},
		{
			"nested stacks",
			[]string{describe("s", "", nests("t")), describe("u", warning), describe("t", "", nests("u"))},
			"complete, N stays (complete, N stays (incomplete))",
		},
		{
			"a circle", []string{describe("s", "", nests("t")), describe("t", "", nests("s"))},
			"complete, N stays (complete, N stays)",
		},
	} {
		for range 2 {
			set, err := merge(t, c.texts)
			if err != nil {
				t.Errorf("%s: %v", c.why, err)
			} else if got := summary(set); got != c.want {
				t.Errorf("%s: got %q, want %q", c.why, got, c.want)
			}
			slices.Reverse(c.texts)
		}
	}
}

func TestMergeRefusesContradictions(t *testing.T) {
	replaced := describe("s", "", entry("A", modify("True")+`, "PolicyAction": "ReplaceAndDelete"`))
	const empty = `{"StackName": "s", "Status": "FAILED", "StatusReason": "No updates are to be performed"}`
	for want, other := range map[string]string{
		"on the Replacement of A":  describe("s", "", entry("A", modify("False"))),
		"on the Action of A":       describe("s", "", entry("A", `"Action": "Remove"`)),
		"on the PolicyAction of A": strings.Replace(replaced, "AndDelete", "AndRetain", 1),
		"on the ResourceType of A": strings.Replace(replaced, "::C", "::D", 1),
		"another change set":       strings.Replace(replaced, "arn:s", "arn:later", 1),
		"change set's Status":      empty,
		"is not nested in":         describe("other", ""),
	} {
		for _, texts := range [][]string{{replaced, other}, {other, replaced}} {
			_, err := merge(t, texts)
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("error = %v, want %s", err, want)
			}
		}
	}
}
