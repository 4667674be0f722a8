package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

var (
	// httpBodyKeys are the properties of an AWS::Serverless::HttpApi that go into its definition.
	httpBodyKeys = []string{
		"DefinitionBody", "DefinitionUri", "Auth", "CorsConfiguration",
		"Description", "Name", "Tags", "DisableExecuteApiEndpoint",
	}
	// v2StageKeys are the properties of an HTTP or WebSocket API that go to its stage.
	v2StageKeys = []string{"StageName", "AccessLogSettings", "DefaultRouteSettings", "RouteSettings", "StageVariables"}
)

func expandHTTPAPI(r *resource) {
	body := r.httpBody()
	api := build.Without(r.props, slices.Concat(httpBodyKeys, v2StageKeys)...)
	api = build.Without(api, "Domain", "PropagateTags")
	api = dropUnset(api, "FailOnWarnings")
	r.addMain(r.id, "AWS::ApiGatewayV2::Api", build.Overlay(api,
		field("Body", body),
		field("BodyS3Location", s3Location(r.get("DefinitionUri"), definitionKeys)),
	))

	for _, authorizer := range r.entries("Auth", "Authorizers") {
		if r.t.isTrue(authorizer.Value.Get("EnableFunctionDefaultPermissions")) {
			r.permitAuthorizer(r.id+authorizer.Key, authorizer.Value.Get("FunctionArn"))
		}
	}

	const defaultStage = "$default"
	stageName := cmp.Or(r.given("StageName"), r.Text(defaultStage))
	stageID := r.id + "ApiGatewayDefaultStage"
	if stageName.Text != defaultStage {
		stageID = r.t.idWithName(r.id, stageName, "Stage")
	}
	r.addV2Stage(stageID, stageName)
	r.addDomain(stageID)
}

// addV2Stage adds the stage of an HTTP or WebSocket API.
func (r *resource) addV2Stage(id string, name *node) {
	r.add(id, "AWS::ApiGatewayV2::Stage", build.Overlay(r.Object(build.Pick(r.props, v2StageKeys...)...),
		field("ApiId", r.Ref(r.id)),
		field("StageName", name),
		field("AutoDeploy", r.Text("true")),
		field("RouteSettings", r.routeSettings()),
	))
	r.publishAs("Stage", id)
}

// routeSettings gives the API's RouteSettings with those of its events, each under a key such as "GET /orders".
func (r *resource) routeSettings() *node {
	all := r.get("RouteSettings")
	for _, route := range r.t.routes[r.id] {
		settings := route.get("RouteSettings")
		if settings == nil {
			continue
		}
		key := route.path
		if method := route.get("Method"); method != nil {
			key = strings.ToUpper(r.t.name(method)) + " " + route.path
		}
		settings = route.When(route.owner.condition(), settings)
		all = all.With(key, inherit(all.Get(key), settings))
	}
	return all
}
