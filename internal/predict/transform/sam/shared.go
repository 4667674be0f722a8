package sam

import (
	"maps"
	"slices"
)

// sharedResource is one that several SAM resources contribute to, such as a shared usage plan.
type sharedResource struct {
	owner        *resource
	resourceType string
	props        *node
	conditions   []*node
}

// share adds to a shared resource. Its lists grow, and it exists while any contributor does.
func (r *resource) share(id, resourceType string, props, condition *node) {
	s := r.t.shared[id]
	if s == nil {
		s = &sharedResource{owner: r, resourceType: resourceType}
		r.t.shared[id] = s
	}
	s.props, s.conditions = inherit(s.props, props), append(s.conditions, condition)
}

func (t *translator) finishShared() {
	for _, id := range slices.Sorted(maps.Keys(t.shared)) {
		s := t.shared[id]
		t.Sources[id] = s.owner.id
		t.put(id, s.owner.object(
			field("Type", s.owner.text("AWS::"+s.resourceType)), field("Properties", s.props), field("Condition", t.anyOf(id, s.conditions))))
	}
}

// anyOf gives a condition that holds when one of the named ones does. nil stands for always.
func (t *translator) anyOf(name string, conditions []*node) *node {
	if slices.Contains(conditions, nil) {
		return nil
	}
	operands := make([]*node, len(conditions))
	for i, condition := range conditions {
		operands[i] = holds(condition)
	}
	return t.condition(name, "Fn::Or", operands...)
}
