package audit_test

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
)

// FuzzCheck mutates whole cases: both templates, their nested files, and the policy, parameters and role.
func FuzzCheck(f *testing.F) {
	for _, c := range readCases(f) {
		inputs, _, _ := strings.Cut(c.text, "== want")
		f.Add(inputs)
	}
	f.Fuzz(func(t *testing.T, text string) {
		u := parseCase(text)
		result, err := u.check(t)
		if err != nil {
			if strings.Contains(err.Error(), "internal error") {
				t.Fatal(err)
			}
			return
		}
		for _, finding := range result.Findings {
			if finding.Line < 1 || finding.Message == "" {
				t.Fatalf("a finding has no line or no message: %+v", finding)
			}
		}
		// With UsePreviousValue, the same file may mean two values.
		if !strings.Contains(text, "UsePreviousValue") {
			checkHeadEqualsItself(t, u)
		}
	})
}

// checkHeadEqualsItself compares the head with itself. It may have a possible change only if a finding goes with it.
func checkHeadEqualsItself(t *testing.T, u update) {
	t.Helper()
	u.base = u.head
	result, err := u.check(t)
	if err != nil || len(result.Changes) == 0 {
		return
	}
	if len(result.Findings) == 0 || result.Changes[0].Certainty == checker.Certain {
		t.Fatalf("a template differs from itself: %+v", result)
	}
}
