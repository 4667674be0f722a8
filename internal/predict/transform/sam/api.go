package sam

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// body stands for the OpenAPI document that SAM writes: the author's own, each
// event's route, and the properties that SAM works into it.
func (r *resource) body(keys ...string) *node {
	routes := r.object()
	seen := map[string]int{}
	for _, route := range r.t.routes[r.id] {
		key := route.key
		if seen[key]++; seen[key] > 1 { // under another condition
			key += " " + route.owner.id + strconv.Itoa(seen[key])
		}
		routes.Fields = append(routes.Fields, field(key, route.detail))
	}
	body := overlay(r.object(pick(r.props, keys...)...), field("Definition", r.get("DefinitionBody")), field("Routes", routes))
	if auth := without(r.get("Auth"), "UsagePlan"); len(auth.Fields) > 0 {
		body = body.With("Auth", auth)
	}
	return body
}

func (r *resource) restAPI() {
	inBody := []string{"Cors", "GatewayResponses", "Models", "OpenApiVersion", "MergeDefinitions", "BinaryMediaTypes", "DisableExecuteApiEndpoint"}
	inStage := []string{"StageName", "CacheClusterEnabled", "CacheClusterSize", "Variables", "MethodSettings", "AccessLogSetting", "CanarySetting", "TracingEnabled"}
	body, location := r.body(inBody...), s3Location(r.get("DefinitionUri"), "Bucket", "Key", "Version")
	api := without(r.props, slices.Concat(inBody, inStage, []string{"DefinitionBody", "DefinitionUri", "Auth", "Domain", "Tags", "PropagateTags", "AlwaysDeploy"})...)
	r.main(r.id, "ApiGateway::RestApi", overlay(api, field("Body", body), field("BodyS3Location", location), r.propagatedTags()))

	deployment := r.id + "Deployment" + r.t.hash(r.list(body, location, r.get("Domain")))
	stage := r.t.suffixed(r.id, r.get("StageName"), "Stage")
	r.add(deployment, "ApiGateway::Deployment", r.object(field("RestApiId", r.ref(r.id))))
	r.add(stage, "ApiGateway::Stage", overlay(r.object(pick(r.props, inStage...)...),
		field("RestApiId", r.ref(r.id)), field("DeploymentId", r.ref(deployment)), field("Tags", tags(r.get("Tags")))))
	r.t.aliases[r.id+".Deployment"], r.t.aliases[r.id+".Stage"] = deployment, stage

	for _, f := range r.entries("Auth", "Authorizers") {
		if !r.t.isTrue(f.Value.Get("DisableFunctionDefaultPermissions")) {
			r.authorizerPermission(r.id+f.Key, f.Value.Get("FunctionArn"))
		}
	}
	r.usagePlan(stage)
	r.domain(stage, false)
}

func (r *resource) authorizerPermission(prefix string, function *node) {
	if function != nil {
		r.add(prefix+"AuthorizerPermission", "Lambda::Permission", at(function.Pos).invokePermission(function, "apigateway", field("SourceArn", r.ref(r.id))))
	}
}

func (r *resource) usagePlan(stage string) {
	plan := r.get("Auth", "UsagePlan")
	mode, _ := r.t.value(plan.Get("CreateUsagePlan"))
	prefix, add := r.id, func(id, resourceType string, props *node) { r.add(id, resourceType, props) }
	switch mode {
	case "PER_API":
	case "SHARED":
		prefix, add = "Serverless", func(id, resourceType string, props *node) { r.share(id, resourceType, props, r.node.Get("Condition")) }
	default:
		if plan != nil && mode != "NONE" {
			r.gap("CreateUsagePlan is not known, so neither is what SAM generates for it", plan)
		}
		return
	}
	a := at(plan.Pos)
	stages := a.list(a.when(r.node.Get("Condition"), a.object(field("ApiId", a.ref(r.id)), field("Stage", a.ref(stage)))))
	add(prefix+"UsagePlan", "ApiGateway::UsagePlan", overlay(without(plan, "CreateUsagePlan"), field("ApiStages", stages)))
	add(prefix+"ApiKey", "ApiGateway::ApiKey", a.object(field("StageKeys", stages)))
	add(prefix+"UsagePlanKey", "ApiGateway::UsagePlanKey", a.object(field("KeyId", a.ref(prefix+"ApiKey")), field("UsagePlanId", a.ref(prefix+"UsagePlan"))))
	for _, name := range []string{"UsagePlan", "ApiKey", "UsagePlanKey"} {
		r.t.aliases[r.id+"."+name] = prefix + name
	}
}

func v2StageKeys() []string {
	return []string{"StageName", "AccessLogSettings", "DefaultRouteSettings", "RouteSettings", "StageVariables"}
}

func (r *resource) v2Stage(defaultID string) string {
	name := cmp.Or(r.get("StageName"), r.text("$default"))
	id := r.t.suffixed(r.id, name, "Stage")
	if name.Text == "$default" {
		id = r.id + defaultID
	}
	r.add(id, "ApiGatewayV2::Stage", overlay(r.object(pick(r.props, append(v2StageKeys(), "Tags")...)...), field("ApiId", r.ref(r.id)), field("StageName", name)))
	r.t.aliases[r.id+".Stage"] = id
	return id
}

func (r *resource) httpAPI() {
	inBody := []string{"CorsConfiguration", "Description", "Name", "Tags", "DisableExecuteApiEndpoint"}
	api := without(r.props, slices.Concat(inBody, v2StageKeys(), []string{"DefinitionBody", "DefinitionUri", "Auth", "Domain", "PropagateTags"})...)
	r.main(r.id, "ApiGatewayV2::Api", overlay(api, field("Body", r.body(inBody...)), field("BodyS3Location", s3Location(r.get("DefinitionUri"), "Bucket", "Key", "Version"))))
	for _, f := range r.entries("Auth", "Authorizers") {
		if r.t.isTrue(f.Value.Get("EnableFunctionDefaultPermissions")) {
			r.authorizerPermission(r.id+f.Key, f.Value.Get("FunctionArn"))
		}
	}
	r.domain(r.v2Stage("ApiGatewayDefaultStage"), true)
}

func (r *resource) webSocketAPI() {
	r.main(r.id, "ApiGatewayV2::Api", without(r.props, append(v2StageKeys(), "Routes", "Auth", "Domain", "PropagateTags")...).With("ProtocolType", r.text("WEBSOCKET")))
	api, auth := field("ApiId", r.ref(r.id)), r.get("Auth")
	for _, f := range r.entries("Routes") {
		a, name := at(f.Value.Pos), template.Alphanumeric(f.Key)
		id := r.id + strings.ToUpper(name[:min(len(name), 1)]) + name[min(len(name), 1):]
		function := f.Value.Get("FunctionArn")
		route := overlay(without(f.Value, "FunctionArn", "IntegrationTimeout"), api, field("RouteKey", a.text(f.Key)), field("Target", a.ref(id+"Integration")))
		if f.Key == "$connect" {
			route = overlay(route, field("AuthorizationType", auth.Get("AuthType")))
		}
		r.add(id+"Route", "ApiGatewayV2::Route", route)
		r.add(id+"Integration", "ApiGatewayV2::Integration", a.object(api, field("IntegrationUri", function), field("TimeoutInMillis", f.Value.Get("IntegrationTimeout"))))
		r.add(id+"Permission", "Lambda::Permission", a.invokePermission(function, "apigateway", field("SourceArn", a.ref(r.id))))
	}
	if auth.Get("AuthType").Str() == "CUSTOM" {
		r.add(r.id+"ConnectAuthorizer", "ApiGatewayV2::Authorizer", overlay(without(auth), api))
		if auth.Get("InvokeRole") == nil {
			r.authorizerPermission(r.id, auth.Get("AuthArn"))
		}
	}
	r.domain(r.v2Stage("DefaultStage"), true)
}
