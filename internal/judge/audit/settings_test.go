package audit_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/cfn-gate/cfn-gate/checker"
)

func TestSettings(t *testing.T) {
	t.Parallel()
	u := parseCase(`Parameters: {Name: {Type: String}}
Resources:
  Sure: {Type: AWS::S3::Bucket, Properties: {BucketName: «a¦b»}}
  Unsure: {Type: AWS::S3::Bucket, UpdateReplacePolicy: Retain, Properties: {BucketName: «c¦!Ref Name»}}
  «Queue: {Type: AWS::SQS::Queue}¦»`)
	set := func(rule string, to checker.Severity) checker.Options {
		return checker.Options{Severities: map[string]checker.Severity{rule: to}}
	}
	accept := func(stack string) checker.Options {
		entry := checker.Acceptance{Stack: stack, Resource: "Sure", Rule: "data-loss", Reason: "empty"}
		return checker.Options{Accept: []checker.Acceptance{entry}}
	}
	const asByDefault = "fail: error Sure, warning Queue, warning Unsure"
	tests := map[string]struct {
		options checker.Options
		want    string
	}{
		"defaults":   {checker.Options{}, asByDefault},
		"never fail": {checker.Options{FailOn: checker.Off}, "pass: error Sure, warning Queue, warning Unsure"},
		"lowered":    {set("data-loss", checker.Notice), "pass: warning Unsure, notice Sure, notice Queue"},
		"off":        {set("data-loss", checker.Off), "pass: warning Unsure"},
		"accepted":   {accept(""), "pass: warning Queue, warning Unsure, notice Sure"},

		"the default, spelt out, raises none":   {set("data-loss", checker.Error), asByDefault},
		"a possible change is still a warning":  {set("orphaned", checker.Error), asByDefault},
		"accepted for another stack, so not so": {accept("other"), asByDefault},
	}
	for name, c := range tests {
		report, err := checker.Check(t.Context(), []checker.Stack{u.stack()}, c.options)
		if err != nil {
			t.Fatal(err)
		}
		var findings []string
		for _, f := range report.Stacks[0].Findings {
			findings = append(findings, string(f.Severity)+" "+f.LogicalID)
		}
		if diff := cmp.Diff(c.want, string(report.Verdict)+": "+strings.Join(findings, ", ")); diff != "" {
			t.Errorf("%s:\n%s", name, diff)
		}
	}
}

func TestAMistypedRuleIsAnError(t *testing.T) {
	t.Parallel()
	options := checker.Options{Severities: map[string]checker.Severity{"dataloss": checker.Off}}
	report, err := checker.Check(t.Context(), nil, options)
	if err == nil || !strings.Contains(err.Error(), "did you mean data-loss?") || report.Verdict != checker.VerdictError {
		t.Errorf("a mistyped rule gives %v, %v", report.Verdict, err)
	}
}

func TestFaultsOfTheBaseAreExcused(t *testing.T) {
	t.Parallel()
	const bucket = "Resources: {A: {Type: AWS::S3::Bucket}}"
	const topic = "Resources: {A: {Type: AWS::SNS::Topic, Properties: {DisplayName: «a¦b»}}}\n== policy\n"
	const deny = `[{Effect: Deny, Principal: "*", Action: "Update:*", Resource: "*"}]`
	tests := map[string]struct{ text, want string }{
		"a template is fixed":             {"«Resources: [¦" + bucket + "»", "pass not-analysed"},
		"a circle is fixed":               {"Resources: {A: {Type: T«, DependsOn: A¦»}}", "pass"},
		"a template stays broken":         {"Resources: [«a¦b»", "pass not-analysed"},
		"a template is broken":            {"«" + bucket + "¦Resources: [»", "error"},
		"a circle is made":                {"Resources: {A: {Type: T«¦, DependsOn: A»}}", "fail update-fails"},
		"the head's policy stands in":     {topic + "«[{}]¦" + deny + "»", "fail policy-denied"},
		"a policy stays broken":           {topic + "[{}]", "pass not-analysed"},
		"a policy is broken":              {topic + "«" + deny + "¦[{}]»", "error"},
		"a stray parameter was there too": {bucket + "\n== parameters\nStray: a", "pass"},
		"a stray parameter is new":        {bucket + "\n== parameters\n«{}¦Stray: a»", "error"},
	}
	for name, c := range tests {
		// An error shows as the verdict.
		stacks := []checker.Stack{parseCase(c.text).stack()}
		report, _ := checker.Check(t.Context(), stacks, checker.Options{ExcuseBase: true})
		got := string(report.Verdict)
		for _, f := range report.Stacks[0].Findings {
			got += " " + f.Rule
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestACancelledCheckIsNoPass(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	report, err := checker.Check(ctx, []checker.Stack{parseCase("Resources: {}").stack()}, checker.Options{})
	if !errors.Is(err, context.Canceled) || report.Verdict != checker.VerdictError {
		t.Errorf("got %s, %v", report.Verdict, err)
	}
}
