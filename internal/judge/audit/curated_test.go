package audit_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// TestCuratedRules runs testdata/tables/curated.txt, and makes sure that every curated rule is tested.
func TestCuratedRules(t *testing.T) {
	t.Parallel()
	// edited has the properties of all the rows of each type.
	edited := map[string]string{}
	for _, row := range readTable(t, "curated.txt", 4) {
		want := row[1]
		properties := row[2]
		attributes := row[3]
		for _, name := range typesIn(row[0]) {
			edited[name] += properties
			if got := resultOfEdit(t, name, properties, attributes); got != want {
				t.Errorf("%s {%s}: got %s, want %s", name, properties, got, want)
			}
		}
	}

	catalog := spec.NewCatalog()
	for _, name := range catalog.Names() {
		for _, rule := range catalog.Lookup(name).Rules {
			if !rule.Curated {
				continue
			}
			if rule.Decide == nil {
				checkPlainRule(t, name, rule)
			} else if !strings.Contains(edited[name], rule.Path[0]+":") {
				t.Errorf("the rule for %s %s has no case", name, rule.Path)
			}
		}
	}
}

// resultOfEdit checks an edit to one resource. It gives the action, or "fails" if the service refuses the edit,
// followed by "?" if that is only possible.
func resultOfEdit(t *testing.T, resourceType, properties, attributes string) string {
	t.Helper()
	text := fmt.Sprintf("Resources: {A: {Type: %s, Properties: {%s }, %s}}", resourceType, properties, attributes)
	result := mustCheck(t, text)
	if len(result.Changes) != 1 {
		t.Fatalf("%s: want one change, got %+v", text, result)
	}
	for _, f := range result.Findings {
		if !strings.Contains(f.Message, "cannot take this edit") {
			continue
		}
		if lines := strings.Split(f.Message, "\n"); len(lines) < 3 {
			t.Errorf("%s is refused with no way out: %s", text, f.Message)
		}
		return refusalWords[f.Severity]
	}
	return actionOf(result.Changes[0])
}

var refusalWords = map[checker.Severity]string{checker.Error: "fails", checker.Warning: "fails?"}

var effectWords = map[spec.Effect]string{spec.InPlace: "Modify", spec.Replaces: "Replace", spec.Refused: "fails"}

// checkPlainRule tries an edit at the path of a rule that has no cases. That shows that no generated fact overrules it.
func checkPlainRule(t *testing.T, name string, rule spec.Rule) {
	t.Helper()
	want := effectWords[rule.Effect]
	if rule.Unsure {
		want += "?"
	}
	if got := resultOfEdit(t, name, editAt(rule.Path), ""); got != want {
		t.Errorf("%s %s: got %s, want %s", name, rule.Path, got, want)
	}
}

// editAt writes a property with an edit at a path: "A: [{B: «a¦b»}]" for A.*.B.
func editAt(path []string) string {
	edit := "«a¦b»"
	for _, step := range slices.Backward(path[1:]) {
		if step == "*" {
			edit = "[" + edit + "]"
		} else {
			edit = "{" + step + ": " + edit + "}"
		}
	}
	return path[0] + ": " + edit
}
