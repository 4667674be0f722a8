package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// httpBody writes an HTTP API's definition. Unlike a REST API's, the author's own gets the events too.
func (r *resource) httpBody() *node {
	d := r.document(field("openapi", r.text("3.0.1")))
	if d == nil {
		return nil
	}
	auth := r.known(r.get("Auth"), "Auth")
	parts := []*node{auth.Get("DefaultAuthorizer")}
	for _, route := range d.routes {
		parts = append(parts, route.props)
	}
	d.unread(parts...)

	for _, route := range d.routes {
		d.httpRoute(route)
	}
	d.conditionPaths()
	d.httpSecurity(auth)
	d.httpCORS()
	d.httpTags()
	d.disableEndpoint()
	d.set(r.given("Name"), "info", "title")
	d.set(r.given("Description"), "info", "description")
	if item := d.paths[defaultPath]; item != nil && r.given("FailOnWarnings") != nil {
		d.paths["/"+defaultPath] = item
		delete(d.paths, defaultPath)
	}
	return d.body()
}

func (d *document) httpRoute(r route) {
	if own := d.operation(r.path, r.method); given(own.Get(integrationKey)) == nil {
		operation := overlay(cmp.Or(own, r.object()), field(integrationKey, r.integration.With("payloadFormatVersion", r.text("2.0"))),
			field("responses", cmp.Or(own.Get("responses"), r.object())))
		if r.isDefault() {
			operation = operation.With("isDefaultRoute", r.text("true"))
		}
		d.put(r, r.method, operation)
	}
	d.editRoute(r, func(operation *node) *node {
		operation = set(operation, r.props.Get("TimeoutInMillis"), integrationKey, "timeoutInMillis")
		operation = set(operation, r.props.Get("PayloadFormatVersion"), integrationKey, "payloadFormatVersion")
		if given(r.auth) == nil {
			return operation
		}
		authorizer := cmp.Or(r.auth.Get("Authorizer"), d.get("Auth", "DefaultAuthorizer"))
		return require(operation, d.requirement(authorizer, given(r.auth.Get("AuthorizationScopes"))))
	})
}

func (d *document) httpCORS() {
	const key = "x-amazon-apigateway-cors"
	cors := d.given("CorsConfiguration")
	switch {
	case cors == nil:
	case isCall(cors):
		d.set(cors, key)
	case cors.Kind == template.Scalar:
		d.set(at(cors.Pos).words("*"), key, "allowOrigins")
	default:
		for _, f := range cors.Fields {
			d.set(given(f.Value), key, lowerFirst(f.Key))
		}
	}
}

func (d *document) httpTags() {
	tags := d.given("Tags")
	if tags == nil {
		return
	}
	list, index := slices.Clone(d.root.Get("tags").Each()), map[string]int{}
	for i, tag := range list {
		index[tag.Get("name").Str()] = i
	}
	for _, f := range sortedFields(tags) {
		i, authored := index[f.Key]
		if !authored {
			i, list = len(list), append(list, wrap("name", at(f.Value.Pos).text(f.Key)))
		}
		list[i] = list[i].With("x-amazon-apigateway-tag-value", f.Value)
	}
	d.set(at(tags.Pos).list(list...), "tags")
}

// routeSettings gives the stage's RouteSettings, with those of the events.
func (r *resource) routeSettings() *node {
	all := r.get("RouteSettings")
	for _, route := range r.t.routes[r.id] {
		if settings := route.props.Get("RouteSettings"); settings != nil {
			key := strings.ToUpper(r.t.name(route.props.Get("Method"))) + " " + route.path
			if route.props.Get("Method") == nil {
				key = route.path
			}
			all = all.With(key, inherit(all.Get(key), route.when(route.condition(), settings)))
		}
	}
	return all
}
