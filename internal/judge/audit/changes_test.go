package audit_test

import (
	"slices"
	"strings"
	"testing"
)

func TestAPossibleEditStaysAmongTheCausesBesideACertainOne(t *testing.T) {
	t.Parallel()
	result := mustCheck(t, `
Parameters: {A: {Type: String}, B: {Type: String}}
Resources:
  Topic: {Type: AWS::SNS::Topic, Properties: {DisplayName: !Ref «A¦B», KmsMasterKeyId: «a¦b»}}
  Alone: {Type: AWS::SNS::Topic, Properties: {DisplayName: !Ref «A¦B»}}
`)
	for _, c := range result.Changes {
		var paths []string
		for _, cause := range c.Causes {
			paths = append(paths, strings.TrimPrefix(cause.Path, "Properties."))
		}
		got := actionOf(c) + " " + strings.Join(paths, " ")
		want := map[string]string{"Topic": "Modify KmsMasterKeyId DisplayName", "Alone": "Modify? DisplayName"}
		if got != want[c.LogicalID] {
			t.Errorf("%s: got %q, want %q", c.LogicalID, got, want[c.LogicalID])
		}
	}
	if len(result.Changes) != 2 {
		t.Errorf("changes = %+v, want two", result.Changes)
	}
}

func TestAFactsAdviceIsARemedy(t *testing.T) {
	t.Parallel()
	result := mustCheck(t, `
Resources:
  Search: {Type: AWS::OpenSearchService::Domain, Properties: {EngineVersion: OpenSearch_2.«9¦11»}}
`)
	const advice = "To upgrade in place, add UpdatePolicy: {EnableVersionUpgrade: true}."
	losses := findingsOf(result, "data-loss")
	if len(losses) != 1 || !slices.Contains(losses[0].Remedies.List(), advice) {
		t.Errorf("findings = %+v, want one with the remedy %q", losses, advice)
	}
}

func TestTheCauseOfAFindingIsNotRoutine(t *testing.T) {
	t.Parallel()
	result := mustCheck(t, `
Resources:
  Cause: {Type: AWS::ECS::TaskDefinition, Properties: {Cpu: «256¦512»}}
  Other: {Type: AWS::ECS::TaskDefinition, Properties: {Cpu: «256¦512»}}
  Table: {Type: AWS::DynamoDB::Table, Properties: {TableName: !Ref Cause}}
`)
	var routine []string
	for _, c := range result.Changes {
		if c.Routine {
			routine = append(routine, c.LogicalID)
		}
	}
	if !slices.Equal(routine, []string{"Other"}) {
		t.Errorf("routine changes = %q, want only Other", routine)
	}
}
