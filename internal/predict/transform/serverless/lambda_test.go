package serverless

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const serviceWithSettings = `
provider:
  memorySize: 512
  environment: {A: a, B: b}
  logRetentionInDays: 7
  vpc: {securityGroupIds: [sg-1], subnetIds: [subnet-1]}
functions:
  get-order:
    handler: a.h
    environment: {B: c}
    provisionedConcurrency: 2
    reservedConcurrency: 0
    url: {cors: {allowedHeaders: null}}
  b_c:
    handler: a.h
    name: own
    vpc: null
    url: {authorizer: aws_iam}
    destinations: {onSuccess: get-order}
  quiet: {image: 'repository@sha256:1', disableLogs: true, role: Own}
layers:
  my-tools: {path: tools, retain: true, allowedAccounts: ['*']}
`

func TestFunctions(t *testing.T) {
	t.Parallel()
	wantResources(t, expand(t, serviceWithSettings), map[string]string{
		"GetDashorderLambdaFunction Properties FunctionName":                 "shop-prod-get-order",
		"GetDashorderLambdaFunction Properties MemorySize":                   "512",
		"GetDashorderLambdaFunction Properties Timeout":                      "6",
		"GetDashorderLambdaFunction Properties Environment Variables":        "{A: a, B: c}",
		"GetDashorderLambdaFunction Properties ReservedConcurrentExecutions": "0",
		"GetDashorderLambdaFunction Properties VpcConfig SubnetIds":          "[subnet-1]",
		"GetDashorderProvConcLambdaAlias Properties Name":                    "provisioned",
		"GetDashorderLambdaFunctionUrl Properties Cors":                      "{AllowMethods: [*], AllowOrigins: [*]}",
		"GetDashorderLambdaPermissionFnUrl Properties Principal":             "*",

		"BUnderscorecLogGroup Properties":                 "{LogGroupName: /aws/lambda/own, RetentionInDays: 7}",
		"BUnderscorecLambdaFunction Properties VpcConfig": "",
		"BUnderscorecLambdaPermissionFnUrl":               "",
		"BUnderscorecLambdaEvConf Properties Qualifier":   "$LATEST",

		"QuietLogGroup":                       "",
		"QuietLambdaFunction Properties Role": "{Fn::GetAtt: [Own, Arn]}",
		"QuietLambdaFunction Properties Code": "{ImageUri: repository@sha256:1}",

		"MyDashtoolsLambdaLayer UpdateReplacePolicy":                "Retain",
		"MyDashtoolsWildLambdaLayerPermission Properties Principal": "*",
	})
}

func TestAFunctionIsAtItsLine(t *testing.T) {
	t.Parallel()
	function := expand(t, serviceWithSettings).Root.Get("Resources", "BUnderscorecLambdaFunction")
	if got := function.Pos.String(); got != "serverless.yml:14" {
		t.Errorf("the function is at %s", got)
	}
	if got := function.Get("Properties", "FunctionName").Pos.String(); got != "serverless.yml:16" {
		t.Errorf("its name is at %s", got)
	}
}

func TestSharedRole(t *testing.T) {
	t.Parallel()
	const statement = "[{Effect: Allow, Action: 's3:*', Resource: x}]"
	for _, c := range []struct{ provider, function, has, lacks string }{
		{"", "", "shop-prod*:*:*", "VPCAccess"},
		{"", "name: own", "own:*:*", "shop-prod*"},
		{"", "vpc: null", "VPCAccess", "xray"},
		{"tracing: {lambda: true}", "", "xray:PutTraceSegments", "kms"},
		{"", "destinations: {onFailure: 'arn:aws:sqs:r:1:q'}", "sqs:SendMessage", "sns"},
		{"iamRoleStatements: " + statement, "", "s3:*", "Deny"},
		{"iam: {role: {statements: []}}, iamRoleStatements: " + statement, "", "logs:", "s3:*"},
		{"iam: {role: {name: mine, permissionsBoundary: b}}", "", "PermissionsBoundary: b", "lambdaRole"},
		{"iam: {role: 'arn:aws:iam::1:role/r'}", "", "", "Role"},
		{"", "role: Own", "", "Role"},
	} {
		result := expand(t, fmt.Sprintf("provider: {%s}\nfunctions: {api: {handler: a.h, %s}}", c.provider, c.function))
		role := result.Root.Get("Resources", roleID).Flat()
		if !strings.Contains(role, c.has) || strings.Contains(role, c.lacks) {
			t.Errorf("%+v: the role is %s", c, role)
		}
	}
}

func TestAVersionFollowsTheSettings(t *testing.T) {
	t.Parallel()
	version := func(settings string) string {
		result := expand(t, "functions: {api: {handler: a.h, "+settings+"}}")
		return result.Root.Get("Outputs", "ApiLambdaFunctionQualifiedArn", "Value").Flat()
	}
	first := version("environment: {A: a, B: b}")
	if version("environment: {B: b, A: a}, tags: {a: b}") != first {
		t.Error("a new order or a tag publishes a version")
	}
	if version("environment: {A: a, B: c}") == first {
		t.Error("a new value publishes no version")
	}
	if got := version("versionFunction: false"); got != "" {
		t.Errorf("a function without versions has %s", got)
	}
}

func TestDeploymentBucket(t *testing.T) {
	t.Parallel()
	wantResources(t, expand(t, "provider: {deploymentBucket: {name: mine}}"), map[string]string{bucketID: ""})
	wantResources(t, expand(t, "provider: {deploymentBucket: {versioning: true, skipPolicySetup: true}}"),
		map[string]string{bucketID + " Properties VersioningConfiguration Status": "Enabled", bucketPolicyID: ""})
	for version, want := range map[string]bool{"'3'": false, "^4.1.0": true, "'4'": true} {
		if got := slices.Contains(expand(t, "frameworkVersion: "+version).Optional, bucketID); got != want {
			t.Errorf("under version %s, the bucket is optional: %v", version, got)
		}
	}
}

func TestTheExpansionIsLimited(t *testing.T) {
	t.Parallel()
	var functions strings.Builder
	for i := range limit.Resources / 2 {
		fmt.Fprintf(&functions, "  f%d: {handler: a.h}\n", i)
	}
	_, err := tryExpand("functions:\n" + functions.String())
	if err == nil || !strings.Contains(err.Error(), "the service expands to") {
		t.Errorf("error = %v, want the limit", err)
	}
}

func FuzzExpand(f *testing.F) {
	f.Add(serviceWithSettings)
	f.Add(serviceWithAmendments)
	f.Add("plugins: [mine]\ncustom: {mine: {a: b}}\nfunctions: {a: {Ref: b}, c: {events: {Ref: d}}}")
	for _, kind := range eventKinds {
		for _, settings := range []string{"GET /a", "{Ref: a}", "[a]", "{path: a, method: get, arn: 'a:b', bucket: b}"} {
			f.Add("functions: {a: {handler: a.h, events: [{" + kind.name + ": " + settings + "}]}}")
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		result, err := tryExpand(text)
		if err != nil {
			return
		}
		result.Root.Walk(func(n *node) bool {
			hasNoValue := func(f template.Field) bool { return f.Value == nil }
			if slices.Contains(n.Items, nil) || slices.ContainsFunc(n.Fields, hasNoValue) {
				t.Fatalf("a node at %s holds nil", n.Pos)
			}
			return true
		})
		if result.Root.Get(Section) != nil {
			t.Error("the service is still in the template")
		}
	})
}
