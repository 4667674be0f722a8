package serverless

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// readCORS gives a route's CORS settings with their defaults, or nil if it has none.
func (api *restAPI) readCORS(r *restRoute) *node {
	written := api.option(r, "cors")
	if written == nil {
		return nil
	}
	a := at(written)
	cors := a.Object(field("headers", a.Texts(defaultCORSHeaders...)))
	if written.Get("origins") == nil {
		cors = cors.With("origin", a.Text("*"))
	}
	cors = build.Overlay(cors, written.Entries()...)
	methods := slices.Concat(written.Get("methods").Each(), a.Texts("OPTIONS", r.method).Items)
	return cors.With("methods", a.List(withoutRepeats(methods)...))
}

// addPreflights generates an OPTIONS method for each path that has a route with CORS.
func (api *restAPI) addPreflights(routes []*restRoute) {
	var firsts []*restRoute
	byPath := map[string]*node{}
	for _, r := range routes {
		if r.cors == nil || api.err != nil {
			continue
		}
		if byPath[r.path] == nil {
			firsts = append(firsts, r)
		}
		byPath[r.path] = mergeCORS(byPath[r.path], r.cors)
		api.count(byPath[r.path])
	}
	for _, r := range firsts {
		api.addPreflight(r, byPath[r.path])
	}
}

// mergeCORS joins the settings of two routes on one path. The earlier may be nil.
func mergeCORS(earlier, later *node) *node {
	merged := later
	for _, key := range []string{"headers", "methods", "origins"} {
		both := slices.Concat(later.Get(key).Each(), earlier.Get(key).Each())
		merged = merged.With(key, at(later).List(withoutRepeats(both)...))
	}
	for _, key := range []string{"allowCredentials", "maxAge", "cacheControl"} {
		merged = merged.With(key, cmp.Or(given(later.Get(key)), earlier.Get(key)))
	}
	return merged
}

func (api *restAPI) addPreflight(r *restRoute, cors *node) {
	a := at(cors)
	origins := cors.Get("origins").Each()
	if listed := splitText(cors.Get("origin"), ","); len(listed) > 1 {
		origins = nil
		for _, origin := range listed {
			origins = append(origins, editKnown(origin, strings.TrimSpace))
		}
	}
	anyMethod := strings.NewReplacer("ANY", "DELETE,GET,HEAD,PATCH,POST,PUT")
	headers := a.Object(
		field("Access-Control-Allow-Origin", headerValue(cmp.Or(cmp.Or(origins...), cors.Get("origin")))),
		field("Access-Control-Allow-Headers", headerValue(cors.Get("headers"))),
		field("Access-Control-Allow-Methods", editKnown(headerValue(cors.Get("methods")), anyMethod.Replace)),
		field("Access-Control-Allow-Credentials", headerValue(cors.Get("allowCredentials"))),
		field("Access-Control-Max-Age", headerValue(cors.Get("maxAge"))),
		field("Cache-Control", headerValue(cors.Get("cacheControl"))),
	)
	response := a.Object(
		field("StatusCode", a.Text("200")),
		field("ResponseParameters", responseParameters(headers)),
		field("ResponseTemplates", build.Wrap(jsonContent, originCheck(a, origins))),
	)
	api.add(r.methodID("OPTIONS"), "AWS::ApiGateway::Method", a.Object(
		field("AuthorizationType", a.Text("NONE")),
		field("HttpMethod", a.Text("OPTIONS")),
		field("MethodResponses", a.List(methodResponse(response))),
		field("RequestParameters", a.Object()),
		field("Integration", a.Object(
			field("Type", a.Text("MOCK")),
			field("RequestTemplates", build.Wrap(jsonContent, a.Text("{statusCode:200}"))),
			field("ContentHandling", a.Text("CONVERT_TO_TEXT")),
			field("IntegrationResponses", a.List(response)),
		)),
		field("ResourceId", r.resource),
		field("RestApiId", api.id),
	))
	api.methods = append(api.methods, r.methodID("OPTIONS"))
}

// editKnown applies edit to the known parts of a text.
func editKnown(n *node, edit func(string) string) *node {
	parts := pieces(n)
	for i, part := range parts {
		if part.Is(template.Scalar) {
			parts[i] = at(part).Text(edit(part.Text))
		}
	}
	return concat(at(n), parts...)
}

// headerValue writes one value or a list as the fixed value of a header, as in 'a,b'. It gives nil for no value.
func headerValue(n *node) *node {
	if given(n) == nil {
		return nil
	}
	a := at(n)
	return concat(a, a.Text("'"), commaSeparated(a, n.Each()), a.Text("'"))
}

func commaSeparated(a build.At, items []*node) *node {
	var parts []*node
	for i, item := range items {
		if i > 0 {
			parts = append(parts, a.Text(","))
		}
		parts = append(parts, item)
	}
	return concat(a, parts...)
}

// originCheck stands for the mapping template that picks one of several origins. It changes whenever that does.
func originCheck(a build.At, origins []*node) *node {
	if len(origins) == 0 {
		return a.Text("")
	}
	return concat(a, a.Text("## The framework's template for the origins "), commaSeparated(a, origins))
}
