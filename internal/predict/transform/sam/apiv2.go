package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

var v2StageKeys = []string{"StageName", "AccessLogSettings", "DefaultRouteSettings", "RouteSettings", "StageVariables"}

// v2Stage adds the stage of an HTTP or WebSocket API, and its domain.
func (r *resource) v2Stage(id string, name *node) {
	r.add(id, "ApiGatewayV2::Stage", overlay(r.object(pick(r.props, v2StageKeys...)...),
		field("ApiId", r.ref(r.id)), field("StageName", name), field("AutoDeploy", r.text("true")), field("RouteSettings", r.routeSettings())))
	r.t.aliases[r.id+".Stage"] = id
	r.domain(id, true)
}

func (r *resource) httpAPI() {
	inBody := []string{"DefinitionBody", "DefinitionUri", "Auth", "CorsConfiguration", "Description", "Name", "Tags", "DisableExecuteApiEndpoint"}
	api := dropUnset(without(r.props, slices.Concat(inBody, v2StageKeys, []string{"Domain", "PropagateTags"})...), "FailOnWarnings")
	r.main(r.id, "ApiGatewayV2::Api", overlay(api, field("Body", r.httpBody()), field("BodyS3Location", s3Location(r.get("DefinitionUri"), "Bucket", "Key", "Version"))))
	for _, f := range r.entries("Auth", "Authorizers") {
		if r.t.isTrue(f.Value.Get("EnableFunctionDefaultPermissions")) {
			r.authorizerPermission(r.id+f.Key, f.Value.Get("FunctionArn"))
		}
	}
	if name := cmp.Or(r.given("StageName"), r.text("$default")); name.Text == "$default" {
		r.v2Stage(r.id+"ApiGatewayDefaultStage", name)
	} else {
		r.v2Stage(r.t.suffixed(r.id, name, "Stage"), name)
	}
}

func (r *resource) webSocketAPI() {
	r.main(r.id, "ApiGatewayV2::Api", overlay(without(r.props, slices.Concat(v2StageKeys, []string{"Routes", "Auth", "Domain", "PropagateTags", "FailOnWarnings"})...),
		field("ProtocolType", r.text("WEBSOCKET")), field("Name", cmp.Or(r.get("Name"), r.text(r.id)))))
	api, stage := field("ApiId", r.ref(r.id)), cmp.Or(r.get("StageName"), r.text("default"))
	for _, f := range r.entries("Routes") {
		a, id, function := at(f.Value.Pos), r.id+upperFirst(strings.ToLower(template.Alphanumeric(f.Key))), f.Value.Get("FunctionArn")
		route := overlay(without(f.Value, "FunctionArn", "IntegrationTimeout"), api, field("RouteKey", a.text(f.Key)), field("Target", a.join(a.text("integrations/"), a.ref(id+"Integration"))))
		if f.Key == "$connect" {
			route = overlay(route, field("AuthorizationType", r.get("Auth", "AuthType")), field("AuthorizerId", r.connectAuthorizer()))
		}
		r.add(id+"Route", "ApiGatewayV2::Route", route)
		r.add(id+"Integration", "ApiGatewayV2::Integration", a.object(api, field("IntegrationType", a.text("AWS_PROXY")),
			field("IntegrationUri", a.invocationURI(function)), field("TimeoutInMillis", f.Value.Get("IntegrationTimeout"))))
		r.add(id+"Permission", "Lambda::Permission", a.invokePermission(function, "apigateway", a.sourceAPI(a.ref(r.id), stage, a.text("/"+f.Key))))
	}
	if stage.Text == "default" {
		r.v2Stage(r.id+"DefaultStage", stage)
	} else {
		r.v2Stage(r.id+template.Alphanumeric(stage.Text)+"Stage", stage)
	}
}

// connectAuthorizer adds the authorizer of a WebSocket API and refers to it, or gives nil.
func (r *resource) connectAuthorizer() *node {
	auth, id := r.get("Auth"), r.id+"ConnectAuthorizer"
	if r.t.name(auth.Get("AuthType")) != "CUSTOM" {
		return nil
	}
	a := at(auth.Pos)
	r.add(id, "ApiGatewayV2::Authorizer", a.object(field("ApiId", a.ref(r.id)), field("Name", cmp.Or(auth.Get("Name"), a.text(id))),
		field("AuthorizerType", a.text("REQUEST")), field("AuthorizerUri", a.invocationURI(auth.Get("AuthArn"))),
		field("AuthorizerCredentialsArn", auth.Get("InvokeRole")), field("IdentitySource", auth.Get("IdentitySource"))))
	if auth.Get("InvokeRole") == nil {
		r.authorizerPermission(r.id, auth.Get("AuthArn"))
	}
	return a.ref(id)
}
