package sam

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

var (
	// restBodyKeys are the properties of an AWS::Serverless::Api that go into its definition.
	restBodyKeys = []string{
		"DefinitionBody", "DefinitionUri", "Auth", "Cors", "GatewayResponses", "Models",
		"OpenApiVersion", "MergeDefinitions", "DisableExecuteApiEndpoint",
	}
	// restStageKeys are those that go to its stage.
	restStageKeys = []string{
		"StageName", "CacheClusterEnabled", "CacheClusterSize", "Variables", "MethodSettings",
		"AccessLogSetting", "CanarySetting", "TracingEnabled", "Tags",
	}
)

// expandRestAPI adds a REST API with its deployment and stage, and what its Auth and Domain ask for.
func expandRestAPI(r *resource) {
	r.t.hashByValue(r.get("Auth"), r.get("Domain"), r.get("BinaryMediaTypes"))
	body, unapplied := r.restBody()
	location := s3Location(r.get("DefinitionUri"), definitionKeys)

	api := build.Without(r.props, slices.Concat(restBodyKeys, restStageKeys)...)
	api = build.Without(api, "Domain", "PropagateTags", "AlwaysDeploy")
	api = dropUnset(api, "FailOnWarnings")
	r.addMain(r.id, "AWS::ApiGateway::RestApi", build.Overlay(api,
		field("Body", body),
		field("BodyS3Location", location),
		field("EndpointConfiguration", endpointConfiguration(r.given("EndpointConfiguration"))),
	))

	deploymentID := r.deploymentID(body, location, unapplied)
	r.add(deploymentID, "AWS::ApiGateway::Deployment", r.Object(field("RestApiId", r.Ref(r.id))))
	r.publishAs("Deployment", deploymentID)

	stageID := r.t.idWithName(r.id, r.get("StageName"), "Stage")
	r.add(stageID, "AWS::ApiGateway::Stage", build.Overlay(r.Object(build.Pick(r.props, restStageKeys...)...),
		field("RestApiId", r.Ref(r.id)),
		field("DeploymentId", r.Ref(deploymentID)),
	))
	r.publishAs("Stage", stageID)

	for _, authorizer := range r.entries("Auth", "Authorizers") {
		if !r.t.isTrue(authorizer.Value.Get("DisableFunctionDefaultPermissions")) {
			r.permitAuthorizer(r.id+authorizer.Key, authorizer.Value.Get("FunctionArn"))
		}
	}
	r.addUsagePlan(stageID)
	r.addDomain(stageID)
}

// deploymentID names a deployment after the definition, the domain and the names of the functions behind it.
// So a change to any of them gives a new ID, which deploys the API again.
func (r *resource) deploymentID(definition ...*node) string {
	prefix := r.id + "Deployment"
	if r.t.isTrue(r.get("AlwaysDeploy")) {
		// SAM hashes the time. The nearest thing that gives the same result twice is the whole template.
		return prefix + r.t.templateHash()
	}
	content := slices.Clone(definition)
	content = append(content, r.get("OpenApiVersion"), r.get("Domain"), r.authoredKeys())
	// SAM hashes text, and writes IAM's scheme in another order for a default authorizer than for an event's.
	if byDefault := r.get("Auth", "DefaultAuthorizer"); r.t.name(byDefault) == iamAuthorizer {
		content = append(content, byDefault)
	}
	for _, route := range r.t.routes[r.id] {
		if route.kind == "Api" {
			functionName := route.owner.get("FunctionName")
			r.t.hashByValue(functionName)
			content = append(content, functionName)
		}
	}
	return prefix + r.t.hash(r.List(content...))
}

// authoredKeys gives the keys of the author's definition in the places where SAM may write the same ones: at the
// top, and in each operation. The text that SAM hashes shows who wrote a key, even if the definition comes out equal.
func (r *resource) authoredKeys() *node {
	keys := r.Object()
	addKeys := func(prefix string, n *node) {
		for _, f := range n.Entries() {
			keys.Fields = append(keys.Fields, field(prefix+f.Key, r.Text("")))
		}
	}
	addKeys("", r.get("DefinitionBody"))
	for _, path := range r.get("DefinitionBody", "paths").Entries() {
		for _, method := range path.Value.Entries() {
			addKeys(path.Key+" "+method.Key+" ", method.Value)
		}
	}
	return given(keys)
}

// endpointConfiguration turns either of SAM's forms, a bare type or a map with a Type, into API Gateway's.
func endpointConfiguration(n *node) *node {
	if n == nil {
		return nil
	}
	a := at(n)
	if n.Get("Type") == nil {
		return build.Wrap("Types", a.List(n))
	}
	return a.Object(
		field("Types", a.List(n.Get("Type"))),
		field("IpAddressType", n.Get("IpAddressType")),
		field("VpcEndpointIds", cmp.Or(given(n.Get("VPCEndpointIds")), n.Get("VpcEndpointIds"))),
	)
}
