package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// The APIs that SAM adds for events that name none.
const (
	implicitRestAPI = "ServerlessRestApi"
	implicitHTTPAPI = "ServerlessHttpApi"
)

// route is what an event adds to an API's definition.
type route struct {
	key    string
	owner  *resource
	detail *node
}

// route records an event with its API, and gives the API's ID.
func (r *resource) route(e event, invoked *node) string {
	api := target(cmp.Or(e.props.Get("RestApiId"), e.props.Get("ApiId")))
	if e.props.Get("RestApiId") == nil && e.props.Get("ApiId") == nil {
		api = map[string]string{"Api": implicitRestAPI, "HttpApi": implicitHTTPAPI}[e.kind]
	}
	detail := overlay(without(e.props, "RestApiId", "ApiId", "Path", "Method"), field("Integration", invoked))
	detail.Pos = template.Pos(e.at)
	r.t.routes[api] = append(r.t.routes[api], route{routeKey(e.props), r, e.when(r.node.Get("Condition"), detail)})
	return api
}

const defaultRoute = "ANY $default"

func routeKey(props *node) string {
	if props.Get("Path") == nil {
		return defaultRoute
	}
	return strings.ToUpper(props.Get("Method").Str()) + " " + props.Get("Path").Str()
}

func (f *function) apiEvent(e event) {
	api, id := f.route(e, f.invoked), e.id+"Permission"
	if e.kind == "Api" {
		stage := f.t.authored[api].Get("Properties", "StageName")
		switch {
		case api == implicitRestAPI && stage == nil:
			id += "Prod"
		case stage == nil:
			id += "AllStages"
		case stage.Kind != template.Scalar:
			id += "Stage"
		default:
			id = f.t.suffixed(id, stage, "")
		}
	} else if routeKey(e.props) != defaultRoute && f.catchesAll[api] {
		return // the permission of the default route covers this one
	}
	source := e.join(e.sub("arn:${AWS::Partition}:execute-api:${AWS::Region}:${AWS::AccountId}:"),
		cmp.Or(e.props.Get("RestApiId"), e.props.Get("ApiId"), e.ref(api)), e.text("/*/"+sourcePath(routeKey(e.props))))
	f.permit(e.at, id, "apigateway", field("SourceArn", source))
}

func (f *function) findDefaultRoutes() {
	f.catchesAll = map[string]bool{}
	for _, e := range f.get("Events").Entries() {
		if props := e.Value.Get("Properties"); e.Value.Get("Type").Str() == "HttpApi" && routeKey(props) == defaultRoute {
			f.catchesAll[cmp.Or(target(props.Get("ApiId")), implicitHTTPAPI)] = true
		}
	}
}

// sourcePath writes a route as an ARN has it, with * for any method and for each path parameter.
func sourcePath(key string) string {
	steps := strings.Split(strings.Replace(strings.TrimSuffix(key, "/"), " /", "/", 1), "/")
	for i, step := range steps {
		if step == "ANY" || step == defaultRoute || strings.HasPrefix(step, "{") {
			steps[i] = "*"
		}
	}
	return strings.Join(steps, "/")
}

func (t *translator) implicitAPIs() {
	for _, id := range []string{implicitRestAPI, implicitHTTPAPI} {
		routes := t.routes[id]
		if len(routes) == 0 || t.authored[id] != nil {
			continue
		}
		a := at(routes[0].detail.Pos)
		n := a.object(field("Type", a.text(typePrefix+"HttpApi")))
		if id == implicitRestAPI {
			n = a.object(field("Type", a.text(typePrefix+"Api")), field("Properties", wrap("StageName", a.text("Prod"))))
		}
		conditions := make([]*node, len(routes))
		for i, r := range routes {
			conditions[i] = r.owner.node.Get("Condition")
			for _, f := range pick(r.owner.node, "DeletionPolicy", "UpdateReplacePolicy") {
				if n.Get(f.Key).Str() != "Retain" {
					n = n.With(f.Key, f.Value)
				}
			}
		}
		start := len(t.out)
		t.expand(id, overlay(n, field("Condition", t.anyOf(id, conditions))))
		for _, f := range t.out[start:] {
			t.Sources[f.Key] = routes[0].owner.id
		}
	}
}
