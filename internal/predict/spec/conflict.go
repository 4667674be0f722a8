package spec

import "github.com/cfn-gate/cfn-gate/internal/predict/value"

// A conflict is a pair of settings that a service refuses together, in one resource or in two that are linked.

// revision is a resource as the base or the head has it. The zero revision has no properties.
type revision struct {
	resource Resource
	isHead   bool
}

func (r revision) get(keys ...string) *value.Value {
	switch {
	case r.resource == nil:
		return nil
	case r.isHead:
		return r.resource.After(keys...)
	}
	return r.resource.Before(keys...)
}

// target gives the resource that a value refers to, if it has the type.
func (r revision) target(v *value.Value, typeName string) revision {
	if r.resource == nil {
		return revision{}
	}
	target := r.resource.Target(v)
	if target == nil || target.Type() != typeName {
		return revision{}
	}
	return revision{resource: target, isHead: r.isHead}
}

// introduces is a conflict that the head has and the base does not. One that the base has too was deployed after all.
func introduces(hasConflict func(revision) bool) direction {
	return func(e Edit) Hit {
		if !hasConflict(revision{resource: e.Resource, isHead: true}) {
			return Hit{}
		}
		return found(!e.Was() || !hasConflict(revision{resource: e.Resource}))
	}
}
