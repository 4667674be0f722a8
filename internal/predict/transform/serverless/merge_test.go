package serverless

import (
	"strings"
	"testing"
)

const serviceWithAmendments = `
provider: {logRetentionInDays: 7, environment: {A: a}}
functions: {api: {handler: a.h}}
resources:
  Resources:
    Jobs: {Type: AWS::SQS::Queue}
    ApiLogGroup: {DeletionPolicy: Retain, Properties: {RetentionInDays: null, KmsKeyId: k}}
    IamRoleLambdaExecution:
      Properties: {AssumeRolePolicyDocument: {Statement: [{Principal: {Service: [first, second]}}]}}
  extensions:
    ApiLambdaFunction: {DependsOn: [Jobs], Properties: {Environment: {Variables: {Z: z}}}}
  Outputs: {Mine: {Value: x}}
`

func TestAmendments(t *testing.T) {
	t.Parallel()
	result := expand(t, serviceWithAmendments)
	wantResources(t, result, map[string]string{
		"Jobs Type":                                          "AWS::SQS::Queue",
		"ApiLogGroup DeletionPolicy":                         "Retain",
		"ApiLogGroup Properties":                             "{LogGroupName: /aws/lambda/shop-prod-api, KmsKeyId: k}",
		"ApiLambdaFunction DependsOn":                        "[ApiLogGroup, Jobs]",
		"ApiLambdaFunction Properties Environment Variables": "{Z: z}",
		"ApiLambdaFunction Properties Handler":               "a.h",
		roleID + " Properties AssumeRolePolicyDocument Statement": "[{Effect: Allow, " +
			"Principal: {Service: [first, second]}, Action: [sts:AssumeRole]}]",
	})
	outputs := result.Root.Get("Outputs")
	if got := outputs.Get(bucketID+"Name", "Export", "Name").Str(); got != "sls-shop-prod-"+bucketID+"Name" {
		t.Errorf("a generated output is exported as %q", got)
	}
	if got := outputs.Get("Mine").Flat(); got != "{Value: x}" {
		t.Errorf("the author's output is %s", got)
	}
}

func TestAnAmendmentToNothing(t *testing.T) {
	t.Parallel()
	const stray = "resources: {extensions: {GoneLogGroup: {DeletionPolicy: Retain}}}"
	_, err := tryExpand(stray)
	if err == nil || !strings.Contains(err.Error(), "GoneLogGroup") {
		t.Errorf("error = %v, want one that names the resource", err)
	}
	if gaps := flatGaps(expand(t, stray+"\nplugins: [mine]")); !strings.Contains(gaps, "resources.GoneLogGroup") {
		t.Errorf("a plugin may generate the resource, but the gaps are %s", gaps)
	}
}
