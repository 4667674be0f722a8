package audit_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/dev/fixture"
)

func TestMain(m *testing.M) {
	fixture.Seed("400")
	os.Exit(m.Run())
}

// TestCases runs testdata/*.txtar, whose format testdata/README.md describes.
func TestCases(t *testing.T) {
	cases := readCases(t)
	// Most cases leave out the properties that do not bear on them, so only some archives are held to the schemas.
	checksValues := map[string]bool{}
	for _, c := range cases {
		if strings.Contains(c.text, invalidValue) {
			checksValues[archiveOf(c.name)] = true
		}
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			runCase(t, parseCase(c.text), checksValues[archiveOf(c.name)])
		})
	}
}

const invalidValue = "invalid-value"

func archiveOf(caseName string) string {
	archive, _, _ := strings.Cut(caseName, "/")
	return archive
}

func runCase(t *testing.T, u update, checksValues bool) {
	t.Helper()
	result, err := u.check(t)
	if want, mustFail := u.sections["error"]; mustFail {
		if err == nil || !strings.Contains(err.Error(), strings.TrimSpace(want)) {
			t.Fatalf("error = %v, want %q", err, want)
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}

	items := u.itemsOf(result)
	if !checksValues {
		items = slices.DeleteFunc(items, func(item reportItem) bool { return strings.Contains(item.summary, invalidValue) })
	}
	var want []string
	for line := range strings.Lines(strings.TrimSpace(u.sections["want"])) {
		line = strings.TrimSpace(line)
		if hidden, isNever := strings.CutPrefix(line, "never "); isNever {
			checkNeverSaid(t, result, hidden)
			continue
		}
		expected := parseExpectation(line)
		want = append(want, expected.summary)
		if !slices.ContainsFunc(items, expected.isMetBy) {
			t.Errorf("nothing matches %s\ngot %q", line, items)
		}
	}

	var got []string
	for _, item := range items {
		got = append(got, item.summary)
	}
	slices.Sort(got)
	slices.Sort(want)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s\n%+v", diff, result.Findings)
	}
}

func checkNeverSaid(t *testing.T, result checker.StackReport, text string) {
	t.Helper()
	everything := fmt.Sprintf("%+v", result)
	if strings.Contains(everything, text) {
		t.Errorf("the report contains %q: %s", text, everything)
	}
}

// reportItem is a change or a finding, in the terms of a line of want.
type reportItem struct {
	summary string
	// blamedLine is the text of the line that it points at, and message is all that it says.
	blamedLine, message string
}

func (u update) itemsOf(result checker.StackReport) []reportItem {
	var items []reportItem
	for _, c := range result.Changes {
		cause := c.Causes[0]
		items = append(items, reportItem{
			summary:    summarise(c),
			blamedLine: u.line(cause.File, cause.Line),
			message:    c.When + c.Note + cause.Path,
		})
	}
	for _, f := range result.Findings {
		items = append(items, reportItem{
			summary:    strings.TrimSpace(fmt.Sprint(f.Severity, " ", f.Rule, " ", f.LogicalID)),
			blamedLine: u.line(f.File, f.Line),
			message:    f.Message,
		})
	}
	return items
}

// summarise gives "Replace? Database destroyed".
func summarise(c checker.Change) string {
	return strings.TrimSpace(fmt.Sprint(actionOf(c), " ", c.LogicalID, " ", c.Fate))
}

// actionOf gives a change's action, followed by "?" if it is only possible.
func actionOf(c checker.Change) string {
	if c.Certainty == checker.Possible {
		return string(c.Action) + "?"
	}
	return string(c.Action)
}

// expectation is a line of want: "SUMMARY @text on the line blamed ~phrase ~phrase".
type expectation struct {
	summary, onBlamedLine string
	phrases               []string
}

func parseExpectation(line string) expectation {
	parts := strings.Split(line, " ~")
	summary, onBlamedLine, _ := strings.Cut(parts[0], " @")
	return expectation{summary: summary, onBlamedLine: onBlamedLine, phrases: parts[1:]}
}

func (e expectation) isMetBy(item reportItem) bool {
	for _, phrase := range e.phrases {
		if !strings.Contains(item.message, phrase) {
			return false
		}
	}
	return item.summary == e.summary && strings.Contains(item.blamedLine, e.onBlamedLine)
}
