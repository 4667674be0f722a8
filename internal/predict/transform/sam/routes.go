package sam

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// The APIs that SAM adds for events that name none.
const (
	implicitRestAPI = "ServerlessRestApi"
	implicitHTTPAPI = "ServerlessHttpApi"
)

// route is an event of an API.
type route struct {
	event
	owner *resource
	// api refers to the API, and method is the key under which the path holds the route.
	api, auth    *node
	path, method string
	integration  *node
	// function is false for the route of a state machine.
	function bool
}

func (r route) condition() *node { return r.owner.node.Get("Condition") }
func (r route) isDefault() bool  { return r.path == defaultPath && r.method == anyMethod }
func (r route) overrides() bool  { return r.function && given(r.auth.Get("OverrideApiAuth")) != nil }

// apiID gives the logical ID of the API, or "" for one in another stack.
func (r route) apiID() string { return cmp.Or(r.api.Get("Ref"), r.api).Str() }

// route records an event with its API.
func (r *resource) route(e event, integration *node) route {
	implicit := map[string]string{"Api": implicitRestAPI, "HttpApi": implicitHTTPAPI}[e.kind]
	added := route{
		event: e, owner: r, function: kind(r.node) == "Function", integration: integration.With("httpMethod", e.text("POST")),
		api: cmp.Or(e.props.Get("RestApiId"), e.props.Get("ApiId"), e.ref(implicit)), auth: r.known(e.props.Get("Auth"), "the Auth of "+e.id),
		path: cmp.Or(r.t.name(e.props.Get("Path")), defaultPath), method: methodKey(cmp.Or(r.t.name(e.props.Get("Method")), anyMethod)),
	}
	r.t.routes[added.apiID()] = append(r.t.routes[added.apiID()], added)
	return added
}

func (f *function) apiEvent(e event) {
	integration := e.object(field("type", e.text("aws_proxy")), field("uri", e.invocationURI(f.invoked)))
	if mode := e.props.Get("ResponseTransferMode"); mode.Str() == "RESPONSE_STREAM" {
		integration = integration.With("responseTransferMode", at(mode.Pos).text("STREAM"))
	}
	r, id := f.route(e, integration), e.id+"Permission"
	path := wildcardPath(cmp.Or(strings.TrimSuffix(r.path, "/"), "/"))
	covers := "*/" + verb(r.method) + path
	switch stage := f.t.authored[r.apiID()].Get("Properties", "StageName"); {
	case e.kind == "Api" && r.apiID() == implicitRestAPI:
		id += "Prod"
	case e.kind == "Api" && r.apiID() == "":
		id += "AllStages"
	case e.kind == "Api" && stage.Is(template.Scalar):
		id = f.t.suffixed(id, stage, "")
	case e.kind == "Api":
		id += "Stage"
	case path == defaultPath:
		covers = "*/" + verb(r.method)
	case f.servesDefaultRoute(r.apiID()):
		return // that route's permission covers this one
	case path == "/"+defaultPath && r.method == anyMethod:
		covers = "*" + path
	}
	f.permit(e.at, id, "apigateway", e.sourceAPI(r.api, e.text(covers)))
}

// servesDefaultRoute reports whether SAM finds the function's own ARN behind an HTTP API's default route. It does not look for an alias.
func (f *function) servesDefaultRoute(api string) bool {
	props := f.t.authored[api].Get("Properties")
	if f.alias != nil || props.Get("DefinitionUri") != nil {
		return false
	}
	if uri := props.Get("DefinitionBody", "paths", defaultPath, anyMethod, integrationKey, "uri"); uri != nil {
		return strings.Contains(uri.Get("Fn::Sub").Str(), "${"+f.id+".Arn}")
	}
	return slices.ContainsFunc(f.t.routes[api], func(r route) bool { return r.owner == f.resource && r.isDefault() })
}

// invocationURI is the address at which API Gateway calls a function.
func (a at) invocationURI(function *node) *node {
	return a.subWith("arn:${AWS::Partition}:apigateway:${AWS::Region}:lambda:path/2015-03-31/functions/${FunctionArn}/invocations", field("FunctionArn", function))
}

// sourceAPI confines a permission to some requests to one API.
func (a at) sourceAPI(api *node, requests ...*node) template.Field {
	return field("SourceArn", a.join(append([]*node{a.regional("execute-api", ""), api, a.text("/")}, requests...)...))
}

var pathParameter = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\{[\w.-]+\+?\}`) })

// wildcardPath writes a path as an ARN has it, with * for each parameter.
func wildcardPath(path string) string { return pathParameter().ReplaceAllString(path, "*") }

// implicitAPIs adds the APIs that events use without naming. Each takes the place of an author's API with its ID.
func (t *translator) implicitAPIs() {
	for _, id := range []string{implicitRestAPI, implicitHTTPAPI} {
		if !t.isImplicit(id) {
			continue
		}
		routes := t.routes[id]
		a := routes[0].at
		n := a.object(field("Type", a.text(typePrefix+"HttpApi")))
		if id == implicitRestAPI {
			n = a.object(field("Type", a.text(typePrefix+"Api")), field("Properties", wrap("StageName", a.text("Prod"))))
		}
		conditions := make([]*node, len(routes))
		for i, r := range routes {
			conditions[i], n = r.condition(), keepLongest(n, r.owner.node)
			// SAM does this before it applies Globals, so a resource's own tags hide the global ones.
			own, global := r.owner.node.Get("Properties"), t.globals.Get(kind(r.owner.node))
			tags, on := cmp.Or(given(own.Get("Tags")), given(global.Get("Tags"))), cmp.Or(given(own.Get("PropagateTags")), given(global.Get("PropagateTags")))
			if tags != nil && on != nil && len(pick(r.props, "RestApiId", "ApiId")) == 0 {
				n = set(set(n, inherit(n.Get("Properties", "Tags"), tags), "Properties", "Tags"), on, "Properties", "PropagateTags")
			}
		}
		start := len(t.out)
		t.expand(id, overlay(n, field("Condition", t.anyOf(id, conditions))))
		for _, f := range t.out[start:] {
			t.Sources[f.Key] = routes[0].owner.id
		}
	}
}

func (t *translator) isImplicit(id string) bool {
	authored := t.authored[id]
	return (id == implicitRestAPI || id == implicitHTTPAPI) && len(t.routes[id]) > 0 && (authored == nil || strings.HasSuffix(kind(authored), "Api"))
}
