package sam

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// route is an Api or HttpApi event. It is recorded when its owner is expanded, and written into the API's
// definition later.
type route struct {
	event
	// owner is the function or the state machine that serves it.
	owner *resource
	// api refers to the API.
	api *node
	// auth is the event's Auth, or nil if that is absent or computed.
	auth *node
	// path and method are the route's keys in the definition, such as /orders and get.
	path        string
	method      string
	integration *node
}

// isDefault reports whether this is the route that an HTTP API takes when no other matches.
func (r route) isDefault() bool {
	return r.path == defaultPath && r.method == anyMethod
}

// callsFunction reports false for the route of a state machine.
func (r route) callsFunction() bool {
	return samType(r.owner.node) == "Function"
}

// overridesAuth reports whether the event's Auth applies even to a definition that the author wrote.
func (r route) overridesAuth() bool {
	return r.callsFunction() && given(r.auth.Get("OverrideApiAuth")) != nil
}

// apiID gives the logical ID of the API, or "" for one in another stack.
func (r route) apiID() string {
	return cmp.Or(r.api.Get("Ref"), r.api).Str()
}

// addRoute records an event with the API that it names, or else with the implicit one.
func (r *resource) addRoute(e event, integration *node) route {
	implicitAPI := implicitRestAPI
	if e.kind == "HttpApi" {
		implicitAPI = implicitHTTPAPI
	}
	auth := r.literal(e.get("Auth"), "the Auth of "+e.id)
	added := route{
		event:       e,
		owner:       r,
		api:         cmp.Or(e.get("RestApiId"), e.get("ApiId"), e.Ref(implicitAPI)),
		auth:        auth,
		path:        cmp.Or(r.t.name(e.get("Path")), defaultPath),
		method:      methodKey(cmp.Or(r.t.name(e.get("Method")), anyMethod)),
		integration: integration.With("httpMethod", e.Text("POST")),
	}
	apiID := added.apiID()
	r.t.routes[apiID] = append(r.t.routes[apiID], added)
	return added
}

// addAPIEvent records a route to the function, and lets the API invoke the function for that route's requests.
func (f *function) addAPIEvent(e event) {
	integration := e.Object(field("type", e.Text("aws_proxy")), field("uri", e.InvocationURI(f.targetArn)))
	if mode := e.get("ResponseTransferMode"); mode.Str() == "RESPONSE_STREAM" {
		integration = integration.With("responseTransferMode", at(mode).Text("STREAM"))
	}
	r := f.addRoute(e, integration)
	if e.kind == "Api" {
		f.permitRestRoute(r)
	} else {
		f.permitHTTPRoute(r)
	}
}

// permitRestRoute adds a permission that is named after the API's stage, though it covers every stage.
func (f *function) permitRestRoute(r route) {
	id := r.permissionID()
	stageName := f.t.authored[r.apiID()].Get("Properties", "StageName")
	switch {
	case r.apiID() == implicitRestAPI:
		id += implicitStageName
	case r.apiID() == "":
		id += "AllStages"
	case stageName.Is(template.Scalar):
		id = f.t.idWithName(id, stageName, "")
	default:
		id += "Stage"
	}
	f.permitRequests(id, r, "*/"+verb(r.method)+r.arnPath())
}

func (f *function) permitHTTPRoute(r route) {
	path := r.arnPath()
	requests := "*/" + verb(r.method) + path
	switch {
	case path == defaultPath:
		requests = "*/" + verb(r.method)
	case f.servesDefaultRoute(r.apiID()):
		// The default route's permission covers this route too.
		return
	case path == "/"+defaultPath && r.method == anyMethod:
		requests = "*" + path
	}
	f.permitRequests(r.permissionID(), r, requests)
}

// permitRequests lets a route's API invoke the function for requests of the form stage/method/path.
func (f *function) permitRequests(id string, r route, requests string) {
	sourceArn := r.ExecuteAPIArn(r.api, r.Text(requests))
	f.permitAs(id, r.event, "apigateway.amazonaws.com", field("SourceArn", sourceArn))
}

// servesDefaultRoute reports whether SAM finds the function's own ARN behind an HTTP API's default route.
// SAM does not look for an alias, nor into a definition that is kept in S3.
func (f *function) servesDefaultRoute(apiID string) bool {
	api := f.t.authored[apiID].Get("Properties")
	if f.alias != nil || api.Get("DefinitionUri") != nil {
		return false
	}
	if uri := api.Get("DefinitionBody", "paths", defaultPath, anyMethod, integrationKey, "uri"); uri != nil {
		return strings.Contains(uri.Get("Fn::Sub").Str(), "${"+f.id+".Arn}")
	}
	return slices.ContainsFunc(f.t.routes[apiID], func(r route) bool {
		return r.owner == f.resource && r.isDefault()
	})
}

// arnPath gives the route's path as its permission has it: /orders/{id}/ becomes /orders/*.
func (r route) arnPath() string {
	return wildcardPath(cmp.Or(strings.TrimSuffix(r.path, "/"), "/"))
}

var pathParameter = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\{[\w.-]+\+?\}`) })

// wildcardPath writes * in place of each parameter of a path.
func wildcardPath(path string) string {
	return pathParameter().ReplaceAllString(path, "*")
}
