package audit_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/cfn-gate/cfn-gate/checker"
)

// FuzzCheck mutates whole cases: both templates, their nested files, and the policy, parameters and role.
func FuzzCheck(f *testing.F) {
	archives, _ := filepath.Glob("testdata/*.txtar")
	for _, name := range archives {
		archive, err := txtar.ParseFile(name)
		if err != nil {
			f.Fatal(err)
		}
		for _, file := range archive.Files {
			text, _, _ := strings.Cut(expandSnippets(string(archive.Comment), string(file.Data)), "== want")
			f.Add(text)
		}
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
		u.base = u.head
		same, err := u.check(t)
		if err == nil && len(same.Changes) > 0 && !strings.Contains(text, "UsePreviousValue") && (len(same.Findings) == 0 || same.Changes[0].Certainty == checker.Certain) {
			t.Fatalf("a template differs from itself: %+v", same)
		}
	})
}
