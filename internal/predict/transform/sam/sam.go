// Package sam expands the AWS::Serverless transform.
//
// Logical IDs and types are those that AWS generates, apart from the content hash that ends some IDs. Properties
// are exact where they can replace a resource or grant access. Elsewhere it is enough that each edit reaches the
// resources that it feeds, and no others.
//
// Each SAM type has an entry in expanders. To learn how one is written, start with simpletable.go.
package sam

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// typePrefix starts the name of every SAM type.
const typePrefix = "AWS::Serverless::"

// Result is a template with its SAM resources expanded.
type Result struct {
	Root *node
	// Sources gives, for each generated resource, the resource that it came from.
	Sources map[string]string
	Gaps    []Gap
}

// Gap is a part that was not expanded.
type Gap struct {
	ID, Why string
	Node    *node
}

// expanders has the function that expands each SAM type.
var expanders = map[string]func(*resource){
	"Api":              expandRestAPI,
	"Application":      expandApplication,
	"CapacityProvider": expandCapacityProvider,
	"Connector":        func(*resource) {}, // Connectors wait until everything else is expanded.
	"Function":         expandFunction,
	"GraphQLApi":       expandGraphQLAPI,
	"HttpApi":          expandHTTPAPI,
	"LayerVersion":     expandLayer,
	"SimpleTable":      expandSimpleTable,
	"StateMachine":     expandStateMachine,
	"WebSocketApi":     expandWebSocketAPI,
}

// Expand expands a template. parameter gives the values that are known or can be guessed.
// If the template has nothing to expand, the result's Root is root itself.
func Expand(root *node, parameter func(string) (string, bool)) (*Result, error) {
	resources := root.Get("Resources")
	if !slices.ContainsFunc(resources.Entries(), needsTransform) {
		return &Result{Root: root}, nil
	}
	t := newTranslator(root, parameter)
	t.expandAll(resources.Fields)
	if t.err != nil {
		return nil, t.err
	}

	root = root.With("Resources", at(resources).Object(t.resources...))
	root = root.With("Globals", nil)
	if len(t.conditions) > 0 {
		conditions := slices.Concat(root.Get("Conditions").Entries(), t.conditions)
		root = root.With("Conditions", at(root).Object(conditions...))
	}
	t.Root = t.redirect(root)
	return &t.Result, nil
}

func needsTransform(resource template.Field) bool {
	return samType(resource.Value) != "" || resource.Value.Get("Connectors") != nil
}

// samType gives a SAM resource's type without its prefix, such as "Function". It gives "" for any other resource.
func samType(resource *node) string {
	if name, ok := strings.CutPrefix(resource.Get("Type").Str(), typePrefix); ok {
		return name
	}
	return ""
}

// expandAll expands the resources in the order in which they need each other. Plain resources come first, because
// events edit buckets and user pools. APIs follow the resources whose events give them routes. Connectors come
// last, because they need the roles of both their ends.
func (t *translator) expandAll(resources []template.Field) {
	var apis, others []template.Field
	for _, f := range resources {
		switch samType(f.Value) {
		case "":
			t.put(f.Key, f.Value.With("Connectors", nil))
		case "Api", "HttpApi", "WebSocketApi":
			apis = append(apis, f)
		default:
			others = append(others, f)
		}
	}
	for _, f := range slices.Concat(others, apis) {
		if !t.isImplicitAPI(f.Key) {
			t.expand(f.Key, f.Value)
		}
	}
	t.addImplicitAPIs()
	for _, f := range resources {
		t.expandConnectors(f.Key, f.Value)
	}
	t.addSharedResources()
}

// expand expands one SAM resource. One of an unknown type is kept as it is, with a gap.
func (t *translator) expand(id string, n *node) {
	if t.err != nil {
		return
	}
	r := t.newResource(id, n)
	name := samType(n)
	expander, ok := expanders[name]
	if !ok {
		t.put(id, n)
		r.gap(typePrefix+name+" is not expanded", r.List(n, t.globals.Get(name)))
		return
	}
	if build.IsComputed(r.props) {
		r.gap("its Properties are computed, so what SAM generates from them is not known", r.props)
	}
	expander(r)
}
