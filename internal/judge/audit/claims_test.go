package audit_test

import (
	"fmt"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
)

// clashForms are the ways in which two resources meet in one update.
var clashForms = []string{
	"«%s¦%s»", // The first goes as the second comes.
	"%s«¦%s»", // The first stays.
	"«¦%s%s»", // Both are new.
}

// TestWhatOnlyOneResourceCanClaim runs testdata/tables/claims.txt.
func TestWhatOnlyOneResourceCanClaim(t *testing.T) {
	t.Parallel()
	for _, row := range readTable(t, "claims.txt", 5) {
		resource := func(id, properties string) string {
			return fmt.Sprintf("%s: {Type: AWS::%s, Properties: {%s}}, ", id, row[0], properties)
		}
		want := checker.Severity(row[1])
		first := resource("A", row[2])
		clashing := resource("B", row[3])
		nearMiss := resource("B", row[4])
		for _, form := range clashForms {
			failuresWith := func(second string) []checker.Finding {
				result := mustCheck(t, "Resources: {"+fmt.Sprintf(form, first, second)+"}")
				return findingsOf(result, "update-fails")
			}
			if got := failuresWith(clashing); len(got) != 1 || got[0].Severity != want {
				t.Errorf("%s: got %+v, want one %s", fmt.Sprintf(form, first, clashing), got, want)
			}
			if got := failuresWith(nearMiss); len(got) != 0 {
				t.Errorf("%s: got %+v, want none", fmt.Sprintf(form, first, nearMiss), got)
			}
		}
	}
}
