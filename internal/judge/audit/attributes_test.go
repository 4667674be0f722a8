package audit_test

import (
	"fmt"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
)

// TestAttributesThatNeedAProperty runs testdata/tables/attributes.txt.
func TestAttributesThatNeedAProperty(t *testing.T) {
	t.Parallel()
	const form = "{Resources: {A: {Type: %s, Properties: {%s}}}, Outputs: {O: {Value: «x¦!GetAtt A.%s» }}}"
	for _, row := range readTable(t, "attributes.txt", 5) {
		for _, name := range typesIn(row[0]) {
			failuresWith := func(properties string) []checker.Finding {
				return findingsOf(mustCheck(t, fmt.Sprintf(form, name, properties, row[2])), "update-fails")
			}
			want := checker.Severity(row[1])
			if got := failuresWith(row[3]); len(got) != 1 || got[0].Severity != want {
				t.Errorf("%s %s {%s}: got %+v, want one %s", name, row[2], row[3], got, want)
			}
			if got := failuresWith(row[4]); len(got) != 0 {
				t.Errorf("%s %s {%s}: got %+v, want none", name, row[2], row[4], got)
			}
		}
	}
}
