// Package sam expands the AWS::Serverless transform. Logical IDs and types are
// those that AWS generates, apart from the content hash that ends some IDs.
// Properties are exact where they can replace a resource or grant access; elsewhere
// it is enough that each edit reaches the resources that it feeds, and no others.
package sam

import (
	"slices"
	"strings"
	"sync"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

type node = template.Node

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

type translator struct {
	Result
	parameter         func(string) (string, bool)
	globals, mappings *node
	authored          map[string]*node
	out               []template.Field
	index             map[string]int
	conditions        []template.Field
	// aliases maps what an author may refer to, such as Function.Alias, to a logical ID.
	aliases map[string]string
	// connected gives the resources that each connector became.
	connected map[string][]string
	// settled holds the references to parameters that a hash sees through. AWS::LanguageExtensions settles all.
	settled    map[*node]bool
	allSettled bool
	// revision gives a hash of the whole template.
	revision      func() string
	routes        map[string][]route
	shared        map[string]*sharedResource
	nodes, hashed int
	err           error
}

// resource is a SAM resource being expanded, with Globals applied.
type resource struct {
	at
	t     *translator
	id    string
	node  *node
	props *node
}

// Expand expands a template. parameter gives the values that are known or can be guessed.
func Expand(root *node, parameter func(string) (string, bool)) (*Result, error) {
	resources := root.Get("Resources")
	if !slices.ContainsFunc(resources.Entries(), func(f template.Field) bool { return kind(f.Value) != "" || f.Value.Get("Connectors") != nil }) {
		return &Result{Root: root}, nil
	}
	t := &translator{
		Result: Result{Sources: map[string]string{}}, parameter: parameter, globals: root.Get("Globals"), authored: resources.Index(),
		index: map[string]int{}, aliases: map[string]string{}, routes: map[string][]route{}, shared: map[string]*sharedResource{},
		connected: map[string][]string{}, settled: map[*node]bool{}, mappings: root.Get("Mappings"),
		allSettled: slices.ContainsFunc(template.Transforms(root), func(n *node) bool { return template.TransformName(n) == "AWS::LanguageExtensions" }),
	}
	t.revision = sync.OnceValue(func() string { return t.hash(root) })
	var apis, others []template.Field
	for _, f := range resources.Fields {
		switch kind(f.Value) {
		case "":
			t.put(f.Key, f.Value.With("Connectors", nil))
		case "Api", "HttpApi", "WebSocketApi":
			apis = append(apis, f)
		default:
			others = append(others, f)
		}
	}
	// Events add routes to APIs, and a connector needs the roles of both its ends.
	for _, f := range slices.Concat(others, apis) {
		if !t.isImplicit(f.Key) {
			t.expand(f.Key, f.Value)
		}
	}
	t.implicitAPIs()
	for _, f := range resources.Fields {
		t.connectors(f.Key, f.Value)
	}
	t.finishShared()
	root = root.With("Resources", template.NewMap(resources.Pos, t.out...)).With("Globals", nil)
	if len(t.conditions) > 0 {
		root = root.With("Conditions", template.NewMap(root.Pos, slices.Concat(root.Get("Conditions").Entries(), t.conditions)...))
	}
	if t.err != nil {
		return nil, t.err
	}
	t.Root = t.redirect(root)
	return &t.Result, nil
}

// kind is a SAM type without its prefix, and "" for any other.
func kind(resource *node) string {
	if name, ok := strings.CutPrefix(resource.Get("Type").Str(), typePrefix); ok {
		return name
	}
	return ""
}

func (t *translator) expand(id string, n *node) {
	expand := map[string]func(*resource){
		"Function": (*resource).function, "Api": (*resource).restAPI, "HttpApi": (*resource).httpAPI,
		"WebSocketApi": (*resource).webSocketAPI, "GraphQLApi": (*resource).graphQLAPI, "StateMachine": (*resource).stateMachine,
		"SimpleTable": (*resource).simpleTable, "LayerVersion": (*resource).layer, "Application": (*resource).application,
		"CapacityProvider": (*resource).capacityProvider, "Connector": func(*resource) {},
	}[kind(n)]
	r := t.open(id, n)
	switch {
	case t.err != nil:
	case expand == nil:
		t.put(id, n)
		r.gap(typePrefix+kind(n)+" is not expanded", template.NewList(n.Pos, n, t.globals.Get(kind(n))))
	default:
		if isComputed(r.props) {
			r.gap("its Properties are computed, so what SAM generates from them is not known", r.props)
		}
		expand(r)
	}
}

func (t *translator) open(id string, n *node) *resource {
	globals := t.globals.Get(kind(n))
	for _, ignored := range n.Get("IgnoreGlobals").Each() {
		if globals = globals.With(ignored.Text, nil); ignored.Text == "*" {
			globals = nil
		}
	}
	return &resource{at: at(n.Pos), t: t, id: id, node: n, props: inherit(globals, n.Get("Properties"))}
}

// inherit applies Globals: maps merge, lists join, and anything else is the resource's own.
func inherit(global, own *node) *node {
	switch {
	case own.Is(template.Null):
		return global
	case global.Is(template.List) && own.Kind == template.List:
		return template.NewList(own.Pos, slices.Concat(global.Items, own.Items)...)
	case !global.Is(template.Map) || own.Kind != template.Map || isCall(global) || isCall(own):
		return own
	}
	inherited := global.Index()
	merged := &node{Kind: template.Map, Pos: own.Pos}
	for _, f := range own.Fields {
		if v := inherit(inherited[f.Key], f.Value); v != nil {
			merged.Fields = append(merged.Fields, field(f.Key, v))
		}
		delete(inherited, f.Key)
	}
	for _, f := range global.Fields {
		if inherited[f.Key] != nil {
			merged.Fields = append(merged.Fields, f)
		}
	}
	return merged
}

// afford charges for n, and reports whether the expansion can go on.
func (t *translator) afford(n *node) bool {
	n.Walk(func(*node) bool {
		t.nodes++
		return t.nodes <= limit.Nodes
	})
	if t.err == nil && t.nodes > limit.Nodes {
		t.err = template.ErrTooManyNodes(n.Pos, "the SAM transform expands to")
	}
	return t.err == nil
}

func (t *translator) put(id string, n *node) {
	if !t.afford(n) {
		return
	}
	if len(t.out) >= limit.Resources {
		t.err = template.Errorf(n.Pos, "the SAM transform expands to more than the limit of %d resources", limit.Resources)
	}
	if i, taken := t.index[id]; taken {
		t.err = template.Errorf(n.Pos, "the SAM transform generates %s, which is also the ID of the resource at line %d", id, t.out[i].Value.Pos.Line)
	}
	t.index[id], t.out = len(t.out), append(t.out, field(id, n))
}

// get gives a resource of the expanded template, or nil.
func (t *translator) get(id string) *node {
	if i, ok := t.index[id]; ok {
		return t.out[i].Value
	}
	return nil
}

// extend merges properties into a resource that an event names, as Globals would.
func (r *resource) extend(id string, props *node) {
	if i, ok := r.t.index[id]; ok {
		n := r.t.out[i].Value
		resourceType := strings.TrimPrefix(n.Get("Type").Str(), "AWS::")
		r.t.out[i].Value = n.With("Properties", withTags(resourceType, inherit(props, n.Get("Properties")), r.propagated(resourceType)))
	}
}

func (r *resource) get(keys ...string) *node   { return r.props.Get(keys...) }
func (r *resource) given(keys ...string) *node { return given(r.get(keys...)) }

func (r *resource) gap(why string, n *node) {
	r.t.Gaps = append(r.t.Gaps, Gap{ID: r.id, Why: why, Node: n})
}

// known gives a part that decides what is generated, or nil and a gap if it is computed.
func (r *resource) known(n *node, name string) *node {
	if isComputed(n) {
		r.gap(name+" is computed, so what SAM generates from it is not known", n)
		return nil
	}
	return n
}

// entries gives the entries of a map from which resources are generated.
func (r *resource) entries(keys ...string) []template.Field {
	n := r.get(keys...)
	r.known(n, strings.Join(keys, "."))
	return slices.DeleteFunc(slices.Clone(n.Entries()), func(f template.Field) bool {
		return isCallName(f.Key) || f.Value.Is(template.Null)
	})
}

// main adds the resource that takes the SAM resource's place, with all its attributes.
func (r *resource) main(id, resourceType string, props *node, attributes ...template.Field) {
	n := without(r.node, "Connectors", "IgnoreGlobals").With("Type", r.text("AWS::"+resourceType)).With("Properties", r.tagged(resourceType, props))
	r.t.Sources[id] = r.id
	r.t.put(id, overlay(n, attributes...))
}

// add adds a resource generated beside it, which takes only its condition and policies.
func (r *resource) add(id, resourceType string, props *node, attributes ...template.Field) {
	n := r.object(field("Type", r.text("AWS::"+resourceType)), field("Properties", r.tagged(resourceType, props)))
	n = overlay(n, pick(r.node, "Condition", "DeletionPolicy", "UpdateReplacePolicy")...)
	if props != nil && props.Pos.Line > 0 {
		n.Pos = props.Pos
	}
	r.t.Sources[id] = r.id
	r.t.put(id, overlay(n, attributes...))
}

// fillBranch puts made, which refers to the generated resource id, into the one branch of an Fn::If that has
// no value. It also declares the condition under which that resource exists. It gives nil for any other n.
func (r *resource) fillBranch(a at, n *node, id string, made *node) (filled, exists *node) {
	condition, yes, no, ok := branches(n)
	if !ok || isNoValue(yes) == isNoValue(no) {
		return nil, nil
	}
	needed := holds(condition)
	if isNoValue(yes) {
		yes = made
	} else {
		needed, no = a.call("Fn::Not", a.list(needed)), made
	}
	return a.call("Fn::If", a.list(condition, yes, no)), r.t.condition(id, "Fn::And", needed, holds(r.node.Get("Condition")))
}

// condition declares a condition and gives its name. The space keeps it apart from an author's.
func (t *translator) condition(name string, operator string, operands ...*node) *node {
	operands = slices.DeleteFunc(operands, func(n *node) bool { return n == nil })
	a := at(operands[0].Pos)
	t.conditions = append(t.conditions, field(name+" exists", a.call(operator, a.list(operands...))))
	return a.text(name + " exists")
}
