package sam

import (
	"cmp"
	"slices"
)

func (r *resource) restAPI() {
	inBody := []string{"DefinitionBody", "DefinitionUri", "Auth", "Cors", "GatewayResponses", "Models", "OpenApiVersion", "MergeDefinitions", "DisableExecuteApiEndpoint"}
	inStage := []string{"StageName", "CacheClusterEnabled", "CacheClusterSize", "Variables", "MethodSettings", "AccessLogSetting", "CanarySetting", "TracingEnabled", "Tags"}
	r.t.settle(r.get("Auth"), r.get("Domain"), r.get("BinaryMediaTypes"))
	body, unread := r.restBody()
	location := s3Location(r.get("DefinitionUri"), "Bucket", "Key", "Version")
	api := without(r.props, slices.Concat(inBody, inStage, []string{"Domain", "PropagateTags", "AlwaysDeploy"})...)
	r.main(r.id, "ApiGateway::RestApi", overlay(dropUnset(api, "FailOnWarnings"), field("Body", body), field("BodyS3Location", location),
		field("EndpointConfiguration", endpointConfiguration(r.given("EndpointConfiguration")))))

	deployment, stage := r.deploymentID(body, location, unread), r.t.suffixed(r.id, r.get("StageName"), "Stage")
	r.add(deployment, "ApiGateway::Deployment", r.object(field("RestApiId", r.ref(r.id))))
	r.add(stage, "ApiGateway::Stage", overlay(r.object(pick(r.props, inStage...)...), field("RestApiId", r.ref(r.id)), field("DeploymentId", r.ref(deployment))))
	r.t.aliases[r.id+".Deployment"], r.t.aliases[r.id+".Stage"] = deployment, stage

	for _, f := range r.entries("Auth", "Authorizers") {
		if !r.t.isTrue(f.Value.Get("DisableFunctionDefaultPermissions")) {
			r.authorizerPermission(r.id+f.Key, f.Value.Get("FunctionArn"))
		}
	}
	r.usagePlan(stage)
	r.domain(stage, false)
}

// deploymentID names a deployment after the definition, the domain and the names of the functions behind it.
func (r *resource) deploymentID(definition ...*node) string {
	if r.t.isTrue(r.get("AlwaysDeploy")) {
		return r.id + "Deployment" + r.t.revision() // SAM hashes the time
	}
	content := append(slices.Clone(definition), r.get("OpenApiVersion"), r.get("Domain"), r.authoredKeys())
	// SAM hashes text, and writes this scheme in another order for a default than for an event.
	if fallback := r.get("Auth", "DefaultAuthorizer"); r.t.name(fallback) == iamAuthorizer {
		content = append(content, fallback)
	}
	for _, route := range r.t.routes[r.id] {
		if name := route.owner.get("FunctionName"); route.kind == "Api" {
			r.t.settle(name)
			content = append(content, name)
		}
	}
	return r.id + "Deployment" + r.t.hash(r.list(content...))
}

// authoredKeys gives the keys of the author's definition where SAM may write the same ones.
// The text that SAM hashes shows who wrote a key, even when the definition comes out equal.
func (r *resource) authoredKeys() *node {
	keys := r.object()
	note := func(prefix string, n *node) {
		for _, f := range n.Entries() {
			keys.Fields = append(keys.Fields, field(prefix+f.Key, r.text("")))
		}
	}
	note("", r.get("DefinitionBody"))
	for _, path := range r.get("DefinitionBody", "paths").Entries() {
		for _, method := range path.Value.Entries() {
			note(path.Key+" "+method.Key+" ", method.Value)
		}
	}
	return given(keys)
}

func endpointConfiguration(n *node) *node {
	if n == nil {
		return nil
	}
	a := at(n.Pos)
	if n.Get("Type") == nil {
		return wrap("Types", a.list(n))
	}
	return a.object(field("Types", a.list(n.Get("Type"))), field("IpAddressType", n.Get("IpAddressType")),
		field("VpcEndpointIds", cmp.Or(given(n.Get("VPCEndpointIds")), n.Get("VpcEndpointIds"))))
}

func (r *resource) usagePlan(stage string) {
	plan := r.get("Auth", "UsagePlan")
	mode, _ := r.t.value(plan.Get("CreateUsagePlan"))
	prefix, add := r.id, func(id, resourceType string, props *node) { r.add(id, resourceType, props) }
	switch mode {
	case "PER_API":
	case "SHARED":
		prefix, add = "Serverless", func(id, resourceType string, props *node) {
			r.share(id, resourceType, props, r.node, "ApiStages", "StageKeys")
		}
	default:
		if plan != nil && mode != "NONE" {
			r.gap("CreateUsagePlan is not known, so neither is what SAM generates for it", plan)
		}
		return
	}
	a := at(plan.Pos)
	stages := func(apiKey, stageKey string) *node {
		return a.list(a.when(r.node.Get("Condition"), a.object(field(apiKey, a.ref(r.id)), field(stageKey, a.ref(stage)))))
	}
	add(prefix+"UsagePlan", "ApiGateway::UsagePlan", without(plan, "CreateUsagePlan").With("ApiStages", stages("ApiId", "Stage")))
	add(prefix+"ApiKey", "ApiGateway::ApiKey", a.object(field("Enabled", a.text("true")), field("StageKeys", stages("RestApiId", "StageName"))))
	add(prefix+"UsagePlanKey", "ApiGateway::UsagePlanKey",
		a.object(field("KeyId", a.ref(prefix+"ApiKey")), field("KeyType", a.text("API_KEY")), field("UsagePlanId", a.ref(prefix+"UsagePlan"))))
	for _, name := range []string{"UsagePlan", "ApiKey", "UsagePlanKey"} {
		r.t.aliases[r.id+"."+name] = prefix + name
	}
}
