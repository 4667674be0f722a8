package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

func expandWebSocketAPI(r *resource) {
	api := build.Without(r.props, v2StageKeys...)
	api = build.Without(api, "Routes", "Auth", "Domain", "PropagateTags", "FailOnWarnings")
	r.addMain(r.id, "AWS::ApiGatewayV2::Api", build.Overlay(api,
		field("ProtocolType", r.Text("WEBSOCKET")),
		field("Name", cmp.Or(r.get("Name"), r.Text(r.id))),
	))

	const defaultStage = "default"
	stageName := cmp.Or(r.get("StageName"), r.Text(defaultStage))
	for _, entry := range r.entries("Routes") {
		r.addWebSocketRoute(entry.Key, entry.Value, stageName)
	}
	stageID := r.id + "DefaultStage"
	if stageName.Text != defaultStage {
		stageID = r.id + template.Alphanumeric(stageName.Text) + "Stage"
	}
	r.addV2Stage(stageID, stageName)
	r.addDomain(stageID)
}

// addWebSocketRoute adds a route, its integration, and the permission to invoke its function.
// For the key $connect, their IDs start with the API's ID and "Connect".
func (r *resource) addWebSocketRoute(key string, settings, stageName *node) {
	a := at(settings)
	prefix := r.id + upperFirst(strings.ToLower(template.Alphanumeric(key)))
	functionArn := settings.Get("FunctionArn")

	route := build.Overlay(build.Without(settings, "FunctionArn", "IntegrationTimeout"),
		field("ApiId", r.Ref(r.id)),
		field("RouteKey", a.Text(key)),
		field("Target", a.Join(a.Text("integrations/"), a.Ref(prefix+"Integration"))),
	)
	if key == "$connect" {
		authorizer := r.addConnectAuthorizer()
		route = build.Overlay(route,
			field("AuthorizationType", r.get("Auth", "AuthType")),
			field("AuthorizerId", authorizer),
		)
	}
	r.add(prefix+"Route", "AWS::ApiGatewayV2::Route", route)

	r.add(prefix+"Integration", "AWS::ApiGatewayV2::Integration", a.Object(
		field("ApiId", r.Ref(r.id)),
		field("IntegrationType", a.Text("AWS_PROXY")),
		field("IntegrationUri", a.InvocationURI(functionArn)),
		field("TimeoutInMillis", settings.Get("IntegrationTimeout")),
	))

	requests := a.ExecuteAPIArn(a.Ref(r.id), stageName, a.Text("/"+key))
	permission := a.InvokePermission(functionArn, "apigateway.amazonaws.com", field("SourceArn", requests))
	r.add(prefix+"Permission", "AWS::Lambda::Permission", permission)
}

// addConnectAuthorizer adds the Lambda authorizer of a WebSocket API, and gives a Ref to it. It gives nil for none.
func (r *resource) addConnectAuthorizer() *node {
	auth := r.get("Auth")
	if r.t.name(auth.Get("AuthType")) != "CUSTOM" {
		return nil
	}
	a := at(auth)
	id := r.id + "ConnectAuthorizer"
	r.add(id, "AWS::ApiGatewayV2::Authorizer", a.Object(
		field("ApiId", a.Ref(r.id)),
		field("Name", cmp.Or(auth.Get("Name"), a.Text(id))),
		field("AuthorizerType", a.Text("REQUEST")),
		field("AuthorizerUri", a.InvocationURI(auth.Get("AuthArn"))),
		field("AuthorizerCredentialsArn", auth.Get("InvokeRole")),
		field("IdentitySource", auth.Get("IdentitySource")),
	))
	if auth.Get("InvokeRole") == nil {
		r.permitAuthorizer(r.id, auth.Get("AuthArn"))
	}
	return a.Ref(id)
}
