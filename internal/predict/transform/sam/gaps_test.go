package sam

import (
	"strings"
	"testing"
)

func TestWhatCannotBeExpandedIsAGap(t *testing.T) {
	t.Parallel()
	cases := []struct{ reason, resources, want string }{
		{"an unknown type", ` {X: {Type: "AWS::Serverless::New"}}`, "AWS::Serverless::New is not expanded"},
		{"an unknown event", functionWithEvent("New", ``), "the event On is of a type"},
		{"computed events", functionWith(`Events: !If [C, {}, {}]`), "Events is computed"},
		{"an unknown policy template", functionWith(`Policies: [{New: {}}]`), "the policy template New"},
		{"a policy template without its parameter", functionWith(`Policies: [{S3ReadPolicy: {}}]`), "S3ReadPolicy"},
		{"an unknown usage plan", restAPIWith(`Auth: {UsagePlan: {CreateUsagePlan: !Ref P}}`), "CreateUsagePlan"},
		{
			"CORS for a definition that is not at hand",
			restAPIWith(`Cors: x, DefinitionBody: {"Fn::Transform": {Name: "AWS::Include"}}`),
			"DefinitionBody is not at hand",
		},
		{
			"a connector to nothing",
			functionWith(``) + "\n    Connectors: {C: {Properties: {Destination: {Id: Gone}, Permissions: [Read]}}}",
			"the connector FnC",
		},
	}
	for _, c := range cases {
		result, err := expandText(t, "Resources:"+c.resources)
		if err != nil {
			t.Fatal(err)
		}
		if len(result.Gaps) != 1 || !strings.Contains(result.Gaps[0].Why, c.want) {
			t.Errorf("%s: the gaps are %v, want one with %q", c.reason, result.Gaps, c.want)
		}
	}
}

func TestAGeneratedIDThatIsTakenIsAFault(t *testing.T) {
	t.Parallel()
	_, err := expandText(t, "Resources:"+functionWith(``)+"\n  FnRole: {Type: Custom::Thing}")
	if err == nil || !strings.Contains(err.Error(), "generates FnRole") {
		t.Errorf("error = %v, want one that names FnRole", err)
	}
}
