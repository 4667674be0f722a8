package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// restBody writes a REST API's definition. It also gives the settings that belong in it but could not be applied.
func (r *resource) restBody() (body, unapplied *node) {
	version := field("swagger", r.Text("2.0"))
	if asked := r.get("OpenApiVersion"); isVersion3(asked) {
		version = field("openapi", asked)
	}
	d := r.openDefinition(version)
	if d == nil {
		return nil, nil
	}
	auth := r.literal(r.get("Auth"), "Auth")
	unapplied = d.noteUnapplied(d.restPathSettings(auth)...)

	for _, route := range d.routes {
		d.applyRestRoute(route)
	}
	policy := newResourcePolicy(d)
	policy.addRulesOfEvents()
	d.makePathsConditional()
	d.applyRestCORS()
	d.applyRestAuth(auth)
	if rules := given(auth.Get("ResourcePolicy")); rules != nil {
		policy.addRules(rules, r.get("StageName"), d.pathNames()...)
	}
	policy.finish()

	d.applyGatewayResponses()
	d.set(unescapeSlashes(r.given("BinaryMediaTypes")), "x-amazon-apigateway-binary-media-types")
	for _, model := range r.get("Models").Entries() {
		d.set(model.Value, "definitions", strings.ToLower(model.Key))
	}
	d.applyDisableEndpoint()
	d.moveToComponents()
	return d.body(), unapplied
}

func isVersion3(version *node) bool {
	return strings.HasPrefix(version.Str(), "3")
}

// restPathSettings lists what SAM works into the paths of a definition that the author wrote.
func (d *definition) restPathSettings(auth *node) []*node {
	settings := []*node{d.given("Cors"), given(build.Without(auth, "UsagePlan"))}
	for _, r := range d.routes {
		asksForMerge := d.given("MergeDefinitions") != nil && r.callsFunction()
		if r.overridesAuth() || asksForMerge {
			settings = append(settings, r.props)
		}
	}
	return settings
}

// isMerged reports whether a route is added under MergeDefinitions. SAM merges only a function's routes, and not
// into an author's definition that has no path.
func (d *definition) isMerged(r route) bool {
	canMerge := d.isGenerated || d.hasAuthoredPaths
	return canMerge && r.callsFunction() && d.given("MergeDefinitions") != nil
}

// applyRestRoute adds an event's operation. An author's own definition gets it only by a merge.
func (d *definition) applyRestRoute(r route) {
	switch {
	case r.kind == "HttpApi":
		// SAM goes by the type of the event, whatever the API's.
		d.applyHTTPRoute(r)
	case d.isMerged(r):
		d.mergeRoute(r)
	case d.isGenerated:
		operation := d.withRestEventAuth(r, d.restOperation(r))
		d.putOperation(r, r.method, operation)
	}
	if r.overridesAuth() {
		d.editRoute(r, d.withRestEventAuth)
	}
}

// mergeRoute lays an event's operation over the one that the definition has for its path and method.
func (d *definition) mergeRoute(r route) {
	method := r.method
	if method == anyMethod && d.operation(r.path, "any") != nil {
		method = "any"
	}
	// A merge takes the operation alone, so the security schemes that its Auth defines are dropped again.
	withoutSchemes := d.root
	generated := d.withRestEventAuth(r, d.restOperation(r))
	d.root = withoutSchemes

	d.putOperation(r, method, build.Overlay(d.operation(r.path, method), generated.Fields...))
}

// applyGatewayResponses writes GatewayResponses, in which Headers: {Name: value} becomes gatewayresponse.header.Name.
func (d *definition) applyGatewayResponses() {
	for _, entry := range d.get("GatewayResponses").Entries() {
		settings := entry.Value
		a := at(settings)
		parameters := a.Object()
		for _, group := range settings.Get("ResponseParameters").Entries() {
			place := strings.TrimSuffix(strings.ToLower(group.Key), "s")
			for _, f := range group.Value.Entries() {
				parameters.Fields = append(parameters.Fields, field("gatewayresponse."+place+"."+f.Key, f.Value))
			}
		}
		response := a.Object(
			field("responseParameters", parameters),
			field("statusCode", settings.Get("StatusCode")),
			field("responseTemplates", cmp.Or(settings.Get("ResponseTemplates"), a.Object())),
		)
		d.set(response, "x-amazon-apigateway-gateway-responses", entry.Key)
	}
}

// moveToComponents moves schemes and models from their places in Swagger 2 to those in OpenAPI 3, if that is in use.
func (d *definition) moveToComponents() {
	version := cmp.Or(d.get("OpenApiVersion"), d.root.Get("openapi"))
	if d.root.Get("swagger") != nil || !isVersion3(version) {
		return
	}
	d.set(d.root.Get(restSchemesKey), "components", "securitySchemes")
	d.set(d.root.Get("definitions"), "components", "schemas")
	d.root = build.Without(d.root, restSchemesKey, "definitions")
}

// unescapeSlashes turns a media type such as image~1gif into image/gif.
func unescapeSlashes(n *node) *node {
	if strings.Contains(n.Str(), "~1") {
		return at(n).Text(strings.ReplaceAll(n.Text, "~1", "/"))
	}
	return n.Rebuild(unescapeSlashes)
}
