package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
)

// TestRecordedUpdates holds the binary against what AWS did, in the cases that CFN_GATE_CASES names.
func TestRecordedUpdates(t *testing.T) {
	t.Parallel()
	if os.Getenv("CFN_GATE_CASES") == "" {
		t.Skip("CFN_GATE_CASES is not set")
	}
	recordings, _ := filepath.Glob(filepath.Join(os.Getenv("CFN_GATE_CASES"), "recorded", "*", "expected.json"))
	executed := map[string]checker.Action{"added": checker.Add, "modified": checker.Modify, "replaced": checker.Replace, "deleted": checker.Delete, "untouched": ""}
	judged := 0
	for _, name := range recordings {
		recording := struct {
			Region    string
			Resources map[string]struct {
				Executed  string
				ChangeSet struct{ Action checker.Action }
			}
		}{Region: "us-east-1"}
		if err := json.Unmarshal([]byte(readFile(t, name)), &recording); err != nil {
			t.Fatal(err)
		}
		changes := recordedChanges(t, filepath.Dir(name), recording.Region)
		for id, resource := range recording.Resources {
			want, known := executed[resource.Executed]
			if !known {
				continue
			}
			got := changes[id]
			// AWS's own change set lists some modifications that then do not happen.
			listed := want == "" && got.Action == checker.Modify && resource.ChangeSet.Action == checker.Modify
			if judged++; got.Action != want && !listed || got.Fate != "" && got.Certainty != checker.Certain {
				t.Errorf("%s: %s is %+v, and AWS %s it", filepath.Base(filepath.Dir(name)), id, got, resource.Executed)
			}
		}
	}
	if judged < 110 {
		t.Errorf("only %d resources were judged", judged)
	}
}

func recordedChanges(t *testing.T, dir, region string) map[string]checker.Change {
	t.Helper()
	args := []string{"diff", "--format", "json", "--region", region}
	for _, side := range []string{"base", "head"} {
		found, _ := filepath.Glob(filepath.Join(dir, side+".*"))
		parameters := os.DevNull
		if i := slices.IndexFunc(found, func(name string) bool { return strings.HasSuffix(name, ".params.json") }); i >= 0 {
			parameters = found[i]
			found = slices.Delete(found, i, i+1)
		}
		args = append(append(args, found...), "--"+side+"-parameters", parameters)
	}
	var report checker.Report
	result := gate(t, ".", args...)
	if err := json.Unmarshal([]byte(result.stdout), &report); err != nil || result.exit == 2 {
		t.Fatal(dir, err, result.stderr)
	}
	changes := map[string]checker.Change{}
	for _, c := range report.Stacks[0].Changes {
		changes[c.LogicalID] = c
	}
	return changes
}
