package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// The APIs that SAM adds for events that name none, and the stage of the first.
const (
	implicitRestAPI   = "ServerlessRestApi"
	implicitHTTPAPI   = "ServerlessHttpApi"
	implicitStageName = "Prod"
)

// isImplicitAPI reports whether SAM generates an API with this ID. It then takes the place of an author's API.
func (t *translator) isImplicitAPI(id string) bool {
	if id != implicitRestAPI && id != implicitHTTPAPI {
		return false
	}
	authored := t.authored[id]
	isReplaceable := authored == nil || strings.HasSuffix(samType(authored), "Api")
	return isReplaceable && len(t.routes[id]) > 0
}

// addImplicitAPIs adds the APIs that events use without naming. The source of each is the owner of its first route.
func (t *translator) addImplicitAPIs() {
	for _, id := range []string{implicitRestAPI, implicitHTTPAPI} {
		if !t.isImplicitAPI(id) {
			continue
		}
		start := len(t.resources)
		t.expand(id, t.declareImplicitAPI(id))
		for _, generated := range t.resources[start:] {
			t.Sources[generated.Key] = t.routes[id][0].owner.id
		}
	}
}

// declareImplicitAPI writes the SAM resource that the author left out. It takes its condition, its deletion
// policies and its tags from the owners of its routes.
func (t *translator) declareImplicitAPI(id string) *node {
	routes := t.routes[id]
	a := routes[0].At
	api := a.Resource(typePrefix+"HttpApi", nil)
	if id == implicitRestAPI {
		api = a.Resource(typePrefix+"Api", build.Wrap("StageName", a.Text(implicitStageName)))
	}
	var conditions []*node
	for _, r := range routes {
		conditions = append(conditions, r.owner.condition())
		api = withPoliciesOf(api, r.owner.node)
		if !hasAnyKey(r.props, "RestApiId", "ApiId") {
			api = withTagsOf(api, r.owner)
		}
	}
	condition := t.anyOf(id, conditions)
	return build.Overlay(api, field("Condition", condition))
}

// withTagsOf gives an implicit API the tags of a route's owner, if the owner propagates them.
func withTagsOf(api *node, owner *resource) *node {
	tags := owner.ownOrGlobal("Tags")
	propagate := owner.ownOrGlobal("PropagateTags")
	if tags == nil || propagate == nil {
		return api
	}
	tags = inherit(api.Get("Properties", "Tags"), tags)
	api = build.Set(api, tags, "Properties", "Tags")
	return build.Set(api, propagate, "Properties", "PropagateTags")
}

// ownOrGlobal gives a property as SAM sees it before it applies Globals: the resource's own value hides the global
// one, and is not merged with it.
func (r *resource) ownOrGlobal(key string) *node {
	own := r.node.Get("Properties", key)
	global := r.t.globals.Get(samType(r.node), key)
	return cmp.Or(given(own), given(global))
}
