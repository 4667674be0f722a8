package checker_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
)

func TestRemediesAreListedApartFromCauses(t *testing.T) {
	stack := checker.Stack{
		Base: checker.Revision{Template: checker.File{FS: files, Path: "deployed.yaml"}},
		Head: checker.Revision{Template: checker.File{FS: files, Path: "proposed.yaml"}},
	}
	accepted := checker.Acceptance{Rule: "data-loss", Resource: "Uploads", Reason: "it is empty"}
	options := checker.Options{Accept: []checker.Acceptance{accepted}}
	report, err := checker.Check(t.Context(), []checker.Stack{stack}, options)
	if err != nil {
		t.Fatal(err)
	}
	got := report.Stacks[0].Findings[0].Remedies.List()
	if want := []string{"To keep the old bucket, add UpdateReplacePolicy: Retain."}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAFindingIsEqualAfterJSON(t *testing.T) {
	tests := []struct {
		reason   string
		remedies []string
		want     string
	}{
		{"no remedies are an empty list, and not null", nil, `"message":"","remedies":[]`},
		{"a remedy may have several lines", []string{"a\nb", "c"}, `"remedies":["a\nb","c"]`},
	}
	for _, test := range tests {
		finding := checker.Finding{Remedies: checker.NewRemedies(test.remedies...)}
		text, err := json.Marshal(finding)
		if err != nil || !strings.Contains(string(text), test.want) {
			t.Errorf("%s: got %s, %v", test.reason, text, err)
		}
		var read checker.Finding
		if err := json.Unmarshal(text, &read); err != nil || read != finding {
			t.Errorf("%s: read %+v, %v", test.reason, read, err)
		}
	}
}
