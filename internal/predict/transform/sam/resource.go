package sam

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// resource is a SAM resource being expanded. It builds nodes at the resource's own position.
type resource struct {
	build.At
	t  *translator
	id string
	// node is the resource as written, and props are its Properties with Globals applied.
	node  *node
	props *node
}

func (t *translator) newResource(id string, n *node) *resource {
	props := inherit(t.globalsFor(n), n.Get("Properties"))
	return &resource{At: at(n), t: t, id: id, node: n, props: props}
}

// get gives a property, or nil.
func (r *resource) get(keys ...string) *node {
	return r.props.Get(keys...)
}

// given gives a property, or nil if it is absent, empty or false.
func (r *resource) given(keys ...string) *node {
	return given(r.get(keys...))
}

// condition gives the name of the resource's condition, or nil.
func (r *resource) condition() *node {
	return r.node.Get("Condition")
}

// gap notes that the effect of n is not known.
func (r *resource) gap(why string, n *node) {
	r.t.Gaps = append(r.t.Gaps, Gap{ID: r.id, Why: why, Node: n})
}

// literal gives n, a part that decides what is generated. If n is computed, it notes a gap and gives nil.
func (r *resource) literal(n *node, name string) *node {
	if build.IsComputed(n) {
		r.gap(name+" is computed, so what SAM generates from it is not known", n)
		return nil
	}
	return n
}

// entries gives the entries of a property, such as Events, from each of which resources are generated.
// If some are computed, it notes a gap and gives the rest.
func (r *resource) entries(keys ...string) []template.Field {
	n := r.get(keys...)
	r.literal(n, strings.Join(keys, "."))
	return slices.DeleteFunc(slices.Clone(n.Entries()), func(f template.Field) bool {
		return build.IsCallName(f.Key) || f.Value.Is(template.Null)
	})
}

// keptAttributes are those that reach the resource which takes a SAM resource's place. SAM drops any other.
// The last two are org-formation's, which reads them before SAM runs.
var keptAttributes = []string{
	"Type", "Properties", "Condition", "DependsOn", "Metadata", "DeletionPolicy", "UpdateReplacePolicy", "UpdatePolicy",
	"OrganizationBinding", "ForeachAccount",
}

// addMain adds the resource that takes the SAM resource's place.
func (r *resource) addMain(id, resourceType string, props *node, attributes ...template.Field) {
	n := r.Object(build.Pick(r.node, keptAttributes...)...)
	n = n.With("Type", r.Text(resourceType))
	n = n.With("Properties", r.tagged(resourceType, props))
	r.t.Sources[id] = r.id
	r.t.put(id, build.Overlay(n, attributes...))
}

// add adds a resource beside the main one. Of the attributes, it inherits only the condition and the two policies.
func (r *resource) add(id, resourceType string, props *node, attributes ...template.Field) {
	n := r.Resource(resourceType, r.tagged(resourceType, props))
	n = build.Overlay(n, build.Pick(r.node, "Condition", "DeletionPolicy", "UpdateReplacePolicy")...)
	// The position of the properties is the more exact: that of an event, say, and not of its function.
	if props != nil && props.Pos.Line > 0 {
		n.Pos = props.Pos
	}
	r.t.Sources[id] = r.id
	r.t.put(id, build.Overlay(n, attributes...))
}

// extend merges props into another resource, such as the bucket that an event names, as Globals would be merged.
func (r *resource) extend(id string, props *node) {
	i, ok := r.t.index[id]
	if !ok {
		return
	}
	other := r.t.resources[i].Value
	resourceType := other.Get("Type").Str()
	props = inherit(props, other.Get("Properties"))
	props = withTags(resourceType, props, r.propagatedTags(resourceType))
	r.t.resources[i].Value = other.With("Properties", props)
}

// publishAs lets the author refer to a generated resource by a dotted name, as in !Ref Function.Alias.
func (r *resource) publishAs(name, id string) {
	r.t.aliases[r.id+"."+name] = id
}
