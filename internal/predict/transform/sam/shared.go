package sam

import (
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// sharedResource is one that several SAM resources contribute to, such as a shared usage plan.
type sharedResource struct {
	// owner is the first contributor.
	owner        *resource
	resourceType string
	props        *node
	// policies has its DeletionPolicy and UpdateReplacePolicy.
	policies *node
	// conditions has the condition of each contributor, or nil for one that has none.
	conditions []*node
}

// share contributes to a shared resource, which exists as long as the Condition in any contributor's attributes
// is true. The last contributor's properties count. Only those named in merged collect every contributor's values.
func (r *resource) share(id, resourceType string, props, attributes *node, merged ...string) {
	shared := r.t.shared[id]
	if shared == nil {
		shared = &sharedResource{owner: r, resourceType: resourceType, policies: r.Object()}
		r.t.shared[id] = shared
	}
	props = build.Overlay(props, field("Tags", r.propagatedTags(resourceType)))
	for _, key := range merged {
		props = props.With(key, inherit(shared.props.Get(key), props.Get(key)))
	}
	shared.props = props
	shared.policies = withPoliciesOf(shared.policies, attributes)
	shared.conditions = append(shared.conditions, attributes.Get("Condition"))
}

// addSharedResources adds the shared resources, once everything has contributed to them.
func (t *translator) addSharedResources() {
	for _, id := range slices.Sorted(maps.Keys(t.shared)) {
		shared := t.shared[id]
		props := withTags(shared.resourceType, shared.props, shared.props.Get("Tags"))
		condition := t.anyOf(id, shared.conditions)
		t.Sources[id] = shared.owner.id
		t.put(id, build.Overlay(shared.policies,
			field("Type", shared.owner.Text(shared.resourceType)),
			field("Properties", props),
			field("Condition", condition),
		))
	}
}

// withPoliciesOf gives n with a contributor's DeletionPolicy and UpdateReplacePolicy. A Retain that n has stays.
func withPoliciesOf(n, contributor *node) *node {
	for _, policy := range build.Pick(contributor, "DeletionPolicy", "UpdateReplacePolicy") {
		if n.Get(policy.Key).Str() != "Retain" {
			n = n.With(policy.Key, policy.Value)
		}
	}
	return n
}
