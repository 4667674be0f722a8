package serverless

import (
	"strings"
	"testing"
)

// serviceWithEvents writes a service whose function named api has the events.
func serviceWithEvents(provider, events string) string {
	return "provider: {" + provider + "}\n" +
		"functions:\n" +
		"  auth: {handler: a.b}\n" +
		"  api: {handler: a.b, events: [" + events + "]}\n"
}

func TestRoutesOfEachAPI(t *testing.T) {
	t.Parallel()
	const get = "ApiGatewayMethodAGet Properties "
	const preflight = "ApiGatewayMethodAOptions Properties "
	tests := []struct {
		name, provider, events string
		want                   map[string]string
	}{
		{"a path has a resource for each part", "", `{http: "GET /my-Orders/{order_id}/"}`, map[string]string{
			"ApiGatewayResourceMyDashordersOrderidVar Properties ParentId":           "{Ref: ApiGatewayResourceMyDashorders}",
			"ApiGatewayMethodMyDashordersOrderidVarGet Properties AuthorizationType": "NONE",
			"ApiGatewayRestApi Properties Name":                                      "prod-shop",
			"ApiLambdaPermissionApiGateway Type":                                     "AWS::Lambda::Permission",
		}},
		{"an unknown part of a path is kept", "", `{http: !Join ["", ["GET /a/", !Ref V]]}`, map[string]string{
			"ApiGatewayResourceAV Properties PathPart": "{Fn::Join: [, [{Ref: V}]]}",
		}},
		{
			"a shared API has only the new resources",
			"apiGateway: {restApiId: x, restApiRootResourceId: r, restApiResources: {/a/b: ab}}",
			"{http: GET /a/b/c}",
			map[string]string{
				"ApiGatewayRestApi":                "",
				"ApiGatewayResourceA":              "",
				"ApiGatewayResourceABC Properties": "{ParentId: ab, PathPart: c, RestApiId: x}",
			},
		},
		{"IAM", "", "{http: {path: a, method: get, authorizer: aws_iam, private: true}}", map[string]string{
			get + "AuthorizationType": "AWS_IAM",
			get + "ApiKeyRequired":    "true",
		}},
		{"a function authorizes", "", "{http: {path: a, method: get, authorizer: auth}}", map[string]string{
			get + "AuthorizationType":                  "CUSTOM",
			get + "AuthorizerId":                       "{Ref: AuthApiGatewayAuthorizer}",
			"AuthApiGatewayAuthorizer Properties Type": "TOKEN",
			"AuthLambdaPermissionApiGateway Type":      "AWS::Lambda::Permission",
		}},
		{
			"a user pool is known by its ARN", "",
			`{http: {path: a, method: get, authorizer: {arn: "arn:aws:cognito-idp:r:1:userpool/e-1_x", scopes: [s]}}}`,
			map[string]string{
				get + "AuthorizationScopes":                        "[s]",
				"1UnderscorexApiGatewayAuthorizer Properties Type": "COGNITO_USER_POOLS",
				"1UnderscorexLambdaPermissionApiGateway":           "",
			},
		},
		{
			"CORS is joined over a path", "",
			"{http: {path: a, method: get, cors: true}}, {http: {path: a, method: put, cors: {maxAge: 3}}}",
			map[string]string{preflight + "Integration Type": "MOCK", preflight + "AuthorizationType": "NONE"},
		},
		{
			"the author's OPTIONS wins", "",
			"{http: OPTIONS /a}, {http: {path: a, method: get, cors: true}}",
			map[string]string{preflight + "Integration Type": "AWS_PROXY"},
		},
		{"async is no proxy", "", "{http: {path: a, method: get, async: true}}", map[string]string{
			get + "Integration Type":                "AWS",
			get + "Integration PassthroughBehavior": "NEVER",
		}},
		{
			"a schema has a model", "apiGateway: {request: {schemas: {new-HTTPOrder: {schema: {type: object}}}}}",
			"{http: {path: a, method: get, request: {schemas: {text/json: new-HTTPOrder}}}}",
			map[string]string{
				get + "RequestModels":      "{text/json: {Ref: ApiGatewayNewHttpOrderModel}}",
				get + "RequestValidatorId": "{Ref: ApiGatewayShopRequestValidator}",
			},
		},
		{
			"keys are numbered within their plan",
			"apiGateway: {apiKeys: [{free: [a, b]}, {paid: [c]}], usagePlan: [{free: {quota: {limit: 5}}}, {paid: {}}]}",
			"{http: GET /}",
			map[string]string{
				"ApiGatewayApiKeyFree2 Properties Name":              "b",
				"ApiGatewayUsagePlanKeyPaid1 Properties UsagePlanId": "{Ref: ApiGatewayUsagePlanPaid}",
				"ApiGatewayUsagePlanFree Properties Quota":           "{Limit: 5}",
			},
		},
		{"keys come only with a route", "apiGateway: {apiKeys: [a]}", `{httpApi: "*"}`, map[string]string{
			"ApiGatewayApiKey1":                       "",
			"HttpApiRouteDefault Properties RouteKey": "$default",
		}},
		{
			"an HTTP API's authorizer goes by its name",
			"httpApi: {cors: true, authorizers: {own: {type: request, name: mine, functionName: auth}}}",
			"{httpApi: {path: /a, method: put, authorizer: own}}, {httpApi: GET /a}",
			map[string]string{
				"HttpApiRoutePutA Properties AuthorizerId":          "{Ref: HttpApiAuthorizerMine}",
				"HttpApiRoutePutA Properties AuthorizationType":     "CUSTOM",
				"HttpApiRouteGetA Properties AuthorizationType":     "",
				"HttpApi Properties CorsConfiguration AllowMethods": "[OPTIONS, PUT, GET]",
			},
		},
		{"a shared HTTP API has no stage", "httpApi: {id: x}", "{httpApi: GET /a}", map[string]string{
			"HttpApiStage":                      "",
			"HttpApiRouteGetA Properties ApiId": "x",
		}},
		{"logs need the account's role", "logs: {restApi: true}", "{http: GET /}", map[string]string{
			"ApiGatewayLogGroup Properties LogGroupName":                   "/aws/api-gateway/shop-prod",
			"CustomApiGatewayAccountCloudWatchRole Type":                   "Custom::ApiGatewayAccountRole",
			"CustomDashresourceDashapigwDashcwDashroleLambdaFunction Type": "AWS::Lambda::Function",
		}},
		{"websocket", "", "{websocket: {route: $connect, authorizer: auth}}, {websocket: a.b}", map[string]string{
			"SconnectWebsocketsRoute Properties AuthorizerId":      "{Ref: AuthWebsocketsAuthorizer}",
			"aPeriodbWebsocketsRoute Properties AuthorizationType": "NONE",
			"WebsocketsDeploymentStage Properties StageName":       "prod",
		}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			wantResources(t, expand(t, serviceWithEvents(test.provider, test.events)), test.want)
		})
	}
}

func TestAnUnknownThatShapesARouteIsAGap(t *testing.T) {
	t.Parallel()
	for _, event := range []string{
		"{http: !Ref U}",
		"{http: {path: a, method: !Ref U}}",
		"{http: {path: a, method: get, authorizer: !Ref U}}",
		"{http: {path: a, method: get, cors: !Ref U}}",
		"{httpApi: {path: /a, method: get, authorizer: !Ref U}}",
		"{websocket: !Ref U}",
	} {
		gaps := expand(t, serviceWithEvents("", event)).Gaps
		if len(gaps) != 1 || !strings.Contains(gaps[0].Node.Flat(), "{Ref: U}") {
			t.Errorf("%s: gaps = %v, want one that holds the unknown", event, gaps)
		}
	}
}

func TestAnIncompleteRouteIsRefused(t *testing.T) {
	t.Parallel()
	for _, event := range []string{
		"{http: GET}",
		"{http: [a]}",
		"{http: {path: a, method: get, authorizer: {type: token}}}",
		"{httpApi: {path: /a}}",
		"{websocket: {authorizer: auth}}",
	} {
		_, err := tryExpand(serviceWithEvents("", event))
		if err == nil || !strings.Contains(err.Error(), "serverless.yml:4") {
			t.Errorf("%s: error = %v, want one at line 4", event, err)
		}
	}
}

func TestOnlyAChangedAPIHasANewDeployment(t *testing.T) {
	t.Parallel()
	deployment := func(provider, events string) string {
		result := expand(t, serviceWithEvents("apiGateway: {apiKeys: [a]}, "+provider, events))
		return result.Root.Get("Resources", "ApiGatewayApiKey1", "DependsOn").Str()
	}
	before := deployment("timeout: 3", "{http: GET /a}")
	if after := deployment("timeout: 4", "{http: GET /a}"); after != before {
		t.Errorf("a new timeout turns %s into %s", before, after)
	}
	if deployment("timeout: 3", "{http: PUT /a}") == before {
		t.Errorf("a new method keeps %s", before)
	}
}

// A stage that kept its deployment would go on calling the function that was replaced.
func TestARenamedFunctionHasANewDeployment(t *testing.T) {
	t.Parallel()
	deployment := func(name string) string {
		result := expand(t, "functions: {api: {handler: a.h, name: "+name+", events: [{http: GET /a}]}}")
		for _, f := range result.Root.Get("Resources").Entries() {
			if f.Value.Get("Type").Str() == "AWS::ApiGateway::Deployment" {
				return f.Key
			}
		}
		return ""
	}
	if id := deployment("old"); id == deployment("new") {
		t.Errorf("the deployment stays %q", id)
	}
}
