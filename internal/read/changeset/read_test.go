package changeset

import (
	"strings"
	"testing"
)

// modifying describes a change set that modifies one resource, with some more keys in its entry.
func modifying(keys string) string {
	return "Status: CREATE_COMPLETE\nChanges:\n" +
		"- ResourceChange: {LogicalResourceId: R, ResourceType: A::B::C, Action: Modify, " + keys + "}"
}

func TestReadRefusesWhatMayHideAChange(t *testing.T) {
	for _, c := range []struct{ reason, text, want string }{
		{"another command's output", "", "not a change set"},
		{"it is not ready", "Status: CREATE_PENDING", "not CREATE_COMPLETE"},
		{"it failed", "Status: FAILED\nStatusReason: no access", "failed: no access"},
		{"it has more pages", "Status: CREATE_COMPLETE\nNextToken: a", "cut short"},
		{"it is out of date", "Status: CREATE_COMPLETE\nExecutionStatus: OBSOLETE", "obsolete"},
		{"a query left out the changes", "Status: CREATE_COMPLETE", "no list of Changes"},
		{"a new word may be a new harm", modifying("Replacement: Maybe"), `"Maybe" is not a known Replacement`},
		{"nothing says whether it replaces", modifying("Details: []"), "has no Replacement"},
	} {
		_, err := Read("set.yaml", []byte("StackName: s\n"+c.text))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want an error with %q", c.reason, err, c.want)
		}
	}
}

func TestReadReplacement(t *testing.T) {
	const recreates = "Target: {Attribute: Properties, Name: P, RequiresRecreation: Always}"
	for _, c := range []struct {
		reason, keys string
		want         Replacement
	}{
		{"the entry's own answer comes first", "Replacement: Conditional, Details: [{" + recreates + "}]", Conditional},
		{"or else the worst detail's", "Details: [{" + recreates + "}, {Target: {Attribute: Tags}}]", Always},
		{"a dynamic value may not change", "Details: [{Evaluation: Dynamic, " + recreates + "}]", Conditional},
	} {
		set, err := Read("set.yaml", []byte("StackName: s\n"+modifying(c.keys)))
		if err != nil {
			t.Fatal(err)
		}
		if got := set.Of("R").Replacement; got != c.want {
			t.Errorf("%s: got %d, want %d", c.reason, got, c.want)
		}
	}
}
