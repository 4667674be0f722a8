package report

import (
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/judge/audit"
)

func TestMarkdownMakesNoLinks(t *testing.T) {
	tests := []struct{ got, want string }{
		{prose("GH-1 and gh-22"), "GH-&#8203;1 and gh-&#8203;22"},
		{prose("JIRA-7"), "JIRA-&#8203;7"},
		{prose("#1 @ann"), "#&#8203;1 @&#8203;ann"},
		{prose("eu-west-1"), "eu-west-1"},
		{code("a|GH-1"), `<code>a\|GH-&#8203;1</code>`},
		{code("GH-1"), "`GH-1`"},
	}
	for _, test := range tests {
		if test.got != test.want {
			t.Errorf("got %s, want %s", test.got, test.want)
		}
	}
}

func TestWorkflowEscapesFileNames(t *testing.T) {
	var log strings.Builder
	annotations := []Annotation{{Level: "error", File: "a\x1b[2J\u202e.yaml", Message: "m"}}
	if _, err := (View{Report: audit.NoReport()}).WriteWorkflow(&log, annotations); err != nil {
		t.Fatal(err)
	}
	if want := `::error file=a\x1b[2J\u202e.yaml,`; !strings.HasPrefix(log.String(), want) {
		t.Errorf("got %q, want it to start with %q", log.String(), want)
	}
}
