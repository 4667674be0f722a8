package audit_test

import (
	"slices"
	"strings"
	"testing"
)

// iam-access-widened runs first, and meets its limit on these policies. The deploy role must still be judged.
func TestARuleThatMeetsItsLimitLeavesOtherRulesTheirs(t *testing.T) {
	t.Parallel()
	padding := strings.Repeat("x", 250)
	resources := "[«" + repeat(1300, "a#"+padding+", ") + "¦" + repeat(1300, "b#"+padding+", ") + "»]"
	text := `Resources:
  Rights:
    Type: AWS::IAM::ManagedPolicy
    Properties: {PolicyDocument: {Statement: {Effect: Allow, Action: s3:GetObject, Resource: ` + resources + `}}}
  «¦Topic: {Type: AWS::SNS::Topic}»
== role
Statement: {Effect: Allow, Action: "iam:*", Resource: "*"}`

	result, err := parseCase(text).check(t)
	if err != nil {
		t.Fatal(err)
	}
	var reported []string
	for _, finding := range result.Findings {
		reported = append(reported, finding.Rule)
	}
	for _, rule := range []string{"not-analysed", "deploy-role-denied"} {
		if !slices.Contains(reported, rule) {
			t.Errorf("%s is not among %q", rule, reported)
		}
	}
}
