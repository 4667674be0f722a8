package sam

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func expandText(t *testing.T, text string) (*Result, error) {
	t.Helper()
	return Expand(parse(t, text), func(string) (string, bool) { return "", false })
}

// Rules read who may call an API from its Body, so these parts have to be as SAM writes them.
func TestAccessInBody(t *testing.T) {
	t.Parallel()
	const (
		get      = "paths /a get security"
		users    = "Auth: {DefaultAuthorizer: Users, Authorizers: {Users: {UserPoolArn: p, JwtConfiguration: {issuer: i}, AuthorizationScopes: [read]}}}"
		policy   = "x-amazon-apigateway-policy Statement"
		onRoute  = "Action: execute-api:Invoke, Resource: [{Fn::Join: [, [execute-api:/, v1, /GET/a]]}]"
		admitAll = "{Effect: Allow, " + onRoute + ", Principal: *}, {Effect: Deny, " + onRoute + ", Principal: *, Condition: "
	)
	for name, c := range map[string]struct{ kind, api, event, keys, want string }{
		"open":                        {"Api", "", "", get, ""},
		"the default, with scopes":    {"Api", users, "", get, "[{Users: [read]}]"},
		"an event's own":              {"Api", users, "Authorizer: AWS_IAM", get, "[{AWS_IAM: []}]"},
		"NONE stands alone":           {"Api", users, "Authorizer: NONE", get, "[{NONE: []}]"},
		"but not beside a key":        {"Api", users, "Authorizer: NONE, ApiKeyRequired: true", get, "[{api_key: []}]"},
		"a key for all":               {"Api", "Auth: {ApiKeyRequired: true}", "", get, "[{api_key: []}]"},
		"an event waives the key":     {"Api", "Auth: {ApiKeyRequired: true}", "ApiKeyRequired: false", get, "[]"},
		"a preflight has the default": {"Api", "Cors: x, Auth: {DefaultAuthorizer: AWS_IAM}", "", "paths /a options security", "[{AWS_IAM: []}]"},
		"unless told not to":          {"Api", "Cors: x, Auth: {DefaultAuthorizer: AWS_IAM, AddDefaultAuthorizerToCorsPreflight: false}", "", "paths /a options security", ""},
		"schemes under OpenAPI 3":     {"Api", "OpenApiVersion: 3.0.1, " + users, "", "components securitySchemes Users x-amazon-apigateway-authtype", "cognito_user_pools"},
		"an HTTP API's default":       {"HttpApi", users, "", get, "[{Users: [read]}]"},
		"with an event's scopes":      {"HttpApi", users, "AuthorizationScopes: [write]", get, "[{Users: [write]}]"},
		"addresses": {"Api", "Auth: {ResourcePolicy: {IpRangeWhitelist: [192.0.2.0/24]}}", "", policy,
			"[" + admitAll + "{NotIpAddress: {aws:SourceIp: [192.0.2.0/24]}}}]"},
		"an event's networks": {"Api", "", "ResourcePolicy: {SourceVpcBlacklist: [vpce-1, vpc-1]}", policy,
			"[" + admitAll + "{StringEquals: {aws:SourceVpc: [vpc-1], aws:SourceVpce: [vpce-1]}}}]"},
		"accounts, then custom statements": {"Api", "Auth: {ResourcePolicy: {CustomStatements: {Sid: s}, AwsAccountWhitelist: [a]}}", "", policy,
			"[{Effect: Allow, " + onRoute + ", Principal: {AWS: [a]}}, {Sid: s}]"},
	} {
		key := map[string]string{"Api": "RestApiId", "HttpApi": "ApiId"}[c.kind]
		result, err := expandText(t, fmt.Sprintf(`Resources:
  Api: {Type: AWS::Serverless::%s, Properties: {StageName: v1, %s}}
  Fn: {Type: AWS::Serverless::Function, Properties: {Events: {E: {Type: %[1]s, Properties: {%[3]s: Api, Path: /a, Method: GET, Auth: {%s}}}}}}`, c.kind, c.api, key, c.event))
		if err != nil {
			t.Fatal(err)
		}
		if got := result.Root.Get("Resources", "Api", "Properties", "Body").Get(strings.Fields(c.keys)...).Flat(); got != c.want {
			t.Errorf("%s: got %s\nwant %s", name, got, c.want)
		}
	}
}

func TestEveryEntryFills(t *testing.T) {
	t.Parallel()
	a := build.At{File: "t.yaml", Line: 7}
	for _, table := range []table{policyTemplates, connectorProfiles} {
		for line := range strings.Lines(string(table)) {
			key, _, isEntry := strings.Cut(line, "\t")
			filled := fillBlanks(a, table.entry(key), a.Text)
			if isEntry && filled == nil {
				t.Errorf("%s does not decode", key)
			}
			filled.Walk(func(n *node) bool {
				if n.Pos != template.Pos(a) {
					t.Errorf("part of %s is at %s, not at the author's line", key, n.Pos)
				}
				return true
			})
		}
	}
}

func TestAPolicyRepeatedForEachPathIsLimited(t *testing.T) {
	t.Parallel()
	var paths strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&paths, "/p%d: {get: {}}, ", i)
	}
	_, err := expandText(t, "Resources: {Api: {Type: AWS::Serverless::Api, Properties: {DefinitionBody: {paths: {"+paths.String()+
		"}}, Auth: {ResourcePolicy: {IpRangeWhitelist: ["+strings.Repeat("a,", 20000)+"]}}}}}")
	if err == nil || !strings.Contains(err.Error(), "SAM transform expands") {
		t.Errorf("error = %v, want the limit", err)
	}
}
