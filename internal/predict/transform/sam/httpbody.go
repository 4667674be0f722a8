package sam

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// httpBody writes an HTTP API's definition. Unlike a REST API's, the author's own definition gets the events too.
func (r *resource) httpBody() *node {
	d := r.openDefinition(field("openapi", r.Text("3.0.1")))
	if d == nil {
		return nil
	}
	auth := r.literal(r.get("Auth"), "Auth")
	pathSettings := []*node{auth.Get("DefaultAuthorizer")}
	for _, route := range d.routes {
		pathSettings = append(pathSettings, route.props)
	}
	d.noteUnapplied(pathSettings...)

	for _, route := range d.routes {
		d.applyHTTPRoute(route)
	}
	d.makePathsConditional()
	d.applyHTTPAuth(auth)
	d.applyHTTPCORS()
	d.applyHTTPTags()
	d.applyDisableEndpoint()
	d.set(r.given("Name"), "info", "title")
	d.set(r.given("Description"), "info", "description")

	// Under FailOnWarnings, SAM writes the default path with a slash before it.
	if item := d.paths[defaultPath]; item != nil && r.given("FailOnWarnings") != nil {
		d.paths["/"+defaultPath] = item
		delete(d.paths, defaultPath)
	}
	return d.body()
}

// applyHTTPRoute integrates a route, unless the author's definition does. The event's settings apply either way.
func (d *definition) applyHTTPRoute(r route) {
	if authored := d.operation(r.path, r.method); !hasIntegration(authored) {
		operation := build.Overlay(cmp.Or(authored, r.Object()),
			field(integrationKey, r.integration.With("payloadFormatVersion", r.Text("2.0"))),
			field("responses", cmp.Or(authored.Get("responses"), r.Object())),
		)
		if r.isDefault() {
			operation = operation.With("isDefaultRoute", r.Text("true"))
		}
		d.putOperation(r, r.method, operation)
	}
	d.editRoute(r, d.withHTTPEventSettings)
}

func (d *definition) withHTTPEventSettings(r route, operation *node) *node {
	operation = build.Set(operation, r.get("TimeoutInMillis"), integrationKey, "timeoutInMillis")
	operation = build.Set(operation, r.get("PayloadFormatVersion"), integrationKey, "payloadFormatVersion")
	if given(r.auth) == nil {
		return operation
	}
	authorizer := cmp.Or(r.auth.Get("Authorizer"), d.get("Auth", "DefaultAuthorizer"))
	scopes := given(r.auth.Get("AuthorizationScopes"))
	return withRequirement(operation, d.requirement(authorizer, scopes))
}

// applyHTTPTags writes the API's tags into the definition's list. A tag that the author lists there gets the value.
func (d *definition) applyHTTPTags() {
	tags := d.given("Tags")
	if tags == nil {
		return
	}
	const valueKey = "x-amazon-apigateway-tag-value"
	list := slices.Clone(d.root.Get("tags").Each())
	authored := map[string]int{}
	for i, tag := range list {
		authored[tag.Get("name").Str()] = i
	}
	for _, tag := range build.SortedFields(tags) {
		if i, ok := authored[tag.Key]; ok {
			list[i] = list[i].With(valueKey, tag.Value)
			continue
		}
		a := at(tag.Value)
		list = append(list, a.Object(field("name", a.Text(tag.Key)), field(valueKey, tag.Value)))
	}
	d.set(at(tags).List(list...), "tags")
}
