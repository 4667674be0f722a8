package rules_test

import (
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func TestASearchThatIsCutShortIsReportedForAChangeSet(t *testing.T) {
	u := &judge.Update{
		Sets:       value.NewAlgebra(),
		Comparison: &change.Comparison{ChangeSet: &resolve.FromChangeSet{}},
	}
	if findings := rules.OfSearchLimits(u); len(findings) != 0 {
		t.Errorf("within the limits: %v", findings)
	}
	u.Sets.GiveUp()
	if findings := rules.OfSearchLimits(u); len(findings) != 1 || findings[0].Rule != rules.NotAnalysed {
		t.Errorf("beyond the limits: %v", findings)
	}
}
