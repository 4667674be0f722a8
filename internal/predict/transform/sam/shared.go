package sam

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// sharedResource is one that several SAM resources contribute to, such as a shared usage plan.
type sharedResource struct {
	owner             *resource
	resourceType      string
	props, attributes *node
	conditions        []*node
}

// share adds to a shared resource, which exists while any contributor's attributes say so.
// The last contributor's properties count, apart from those that grow, which gather everyone's.
func (r *resource) share(id, resourceType string, props, attributes *node, grow ...string) {
	s := r.t.shared[id]
	if s == nil {
		s = &sharedResource{owner: r, resourceType: resourceType, attributes: r.object()}
		r.t.shared[id] = s
	}
	props = overlay(props, field("Tags", r.propagated(resourceType)))
	for _, key := range grow {
		props = props.With(key, inherit(s.props.Get(key), props.Get(key)))
	}
	s.props, s.attributes, s.conditions = props, keepLongest(s.attributes, attributes), append(s.conditions, attributes.Get("Condition"))
}

func (t *translator) finishShared() {
	for _, id := range slices.Sorted(maps.Keys(t.shared)) {
		s := t.shared[id]
		t.Sources[id] = s.owner.id
		t.put(id, overlay(s.attributes, field("Type", s.owner.text("AWS::"+s.resourceType)),
			field("Properties", withTags(s.resourceType, s.props, s.props.Get("Tags"))), field("Condition", t.anyOf(id, s.conditions))))
	}
}

// keepLongest gives n a contributor's deletion policies, unless it is retained already.
func keepLongest(n, contributor *node) *node {
	for _, f := range pick(contributor, "DeletionPolicy", "UpdateReplacePolicy") {
		if n.Get(f.Key).Str() != "Retain" {
			n = n.With(f.Key, f.Value)
		}
	}
	return n
}

// anyOf gives a condition that holds when one of the named ones does. nil stands for always.
func (t *translator) anyOf(name string, conditions []*node) *node {
	if slices.Contains(conditions, nil) {
		return nil
	}
	conditions = slices.SortedFunc(slices.Values(conditions), func(a, b *node) int { return strings.Compare(a.Text, b.Text) })
	if conditions = slices.CompactFunc(conditions, template.Equal); len(conditions) <= 1 {
		return cmp.Or(conditions...)
	}
	for i, condition := range conditions {
		conditions[i] = holds(condition)
	}
	return t.condition(name, "Fn::Or", conditions...)
}
