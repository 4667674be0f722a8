package explain_test

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/report/explain"
)

var update = flag.Bool("update", false, "rewrite docs/rules.md")

func TestRulesPageIsCurrent(t *testing.T) {
	const page = "../../../docs/rules.md"
	if *update {
		if err := os.WriteFile(page, []byte(explain.RulesPage()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	written, err := os.ReadFile(page)
	if diff := cmp.Diff(string(written), explain.RulesPage()); err != nil || diff != "" {
		t.Errorf("%v; run go test ./internal/report/explain -update\n%s", err, diff)
	}
}

func TestEveryRuleAndTypeIsExplained(t *testing.T) {
	catalog := spec.NewCatalog()
	for _, name := range append(rules.Names(), append(catalog.Names(), "Custom::Thing")...) {
		if text, err := explain.Topic(name, catalog); err != nil || !strings.HasPrefix(text, name) {
			t.Errorf("%s: %q, %v", name, text, err)
		}
	}
}
