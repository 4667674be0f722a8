package access_test

import (
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func TestNameReadsANestedProperty(t *testing.T) {
	properties, err := template.Parse("budget.yaml", []byte("Budget: {BudgetName: monthly}"))
	if err != nil {
		t.Fatal(err)
	}
	budget := &resolve.Resource{ID: "Limit", Type: "AWS::Budgets::Budget", Properties: value.Literal(properties)}
	names := &access.Names{Catalog: spec.NewCatalog(), Symbols: &iam.Symbols{}}
	if got := names.Name(budget); got != "monthly" {
		t.Errorf("Name = %q, want monthly", got)
	}
}
