package change

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/secret"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// view shows a resource to the facts, in the outcome of a walk.
type view struct {
	c        *Comparison
	w        *outcome.Walk
	old, now *resolve.Resource
	// usual is set if each parameter that is not known is to take its Default.
	usual bool
}

func (c *Comparison) view(id string, w *outcome.Walk) view {
	return view{c: c, w: w, old: c.base.Resource(id), now: c.head.Resource(id)}
}

func (v view) of(id string) view {
	v.old, v.now = v.c.base.Resource(id), v.c.head.Resource(id)
	return v
}

func (v view) read(r *resolve.Resource, keys []string) *value.Value {
	if r == nil {
		return nil
	}
	found := v.c.al.Project(r.Properties, keys...)
	if v.usual {
		declared := r.Template.Root.Get("Parameters")
		found = v.c.al.Rewrite(found, value.HasUnknown, func(part *value.Value) *value.Value {
			if n := declared.Get(part.Text, "Default"); part.Kind() == value.Unknown && !part.Has(value.Secret) && n.Is(template.Scalar) {
				return new(value.Concealer).Conceal(value.NewText(n.Pos, n.Text), secret.Called(part.Text))
			}
			return part
		})
	}
	return v.c.al.Enumerate(v.w, found)
}

func (v view) either() *resolve.Resource          { return cmp.Or(v.now, v.old) }
func (v view) ID() string                         { return v.either().ID }
func (v view) Type() string                       { return v.either().Type }
func (v view) Region() *value.Value               { return v.either().Template.Parameters[resolve.Region] }
func (v view) Before(keys ...string) *value.Value { return v.read(v.old, keys) }
func (v view) After(keys ...string) *value.Value  { return v.read(v.now, keys) }
func (v view) Was() bool                          { return v.old != nil && v.w.In(v.old.Exists) }
func (v view) Is() bool                           { return v.now != nil && v.w.In(v.now.Exists) }

func (v view) UpdatePolicy(keys ...string) *value.Value {
	return v.c.al.Enumerate(v.w, v.c.al.Project(v.now.UpdatePolicy, keys...))
}

func (v view) Differ(base, head *value.Value) (differ, unsure bool) {
	certain, possible := v.c.Differ(base, head, v.w.Now())
	if v.w.In(certain) {
		return true, false
	}
	return v.w.In(possible), true
}

func (v view) has(test func(Effect) bool) bool {
	change := v.c.done[v.ID()]
	return change != nil && slices.ContainsFunc(change.Effects, func(e Effect) bool { return test(e) && v.w.In(e.When) })
}

func (v view) Stays() bool {
	return v.Was() && v.Is() && !v.has(func(e Effect) bool { return e.Action == Replace && e.Certain })
}

func (v view) Destroyed() bool {
	return v.has(func(e Effect) bool { return e.Fate == Destroyed && e.Certain })
}

func (v view) Edited() (paths []string) {
	if change := v.c.done[v.ID()]; change != nil {
		for _, d := range change.differences {
			if v.w.In(d.when) {
				paths = append(paths, strings.Join(slices.DeleteFunc(slices.Clone(d.cause.Path[1:]), func(step string) bool { return strings.HasPrefix(step, "[") }), "."))
			}
		}
	}
	return paths
}

func (v view) Target(ref *value.Value) spec.Resource {
	if ref.Kind() != value.Ref {
		return nil
	} else if target := v.of(ref.Text); target.either() != nil {
		return target
	}
	return nil
}

func (v view) Others(typeName string) (all []spec.Resource) {
	for _, r := range v.c.OfType(typeName) {
		all = append(all, v.of(r.ID))
	}
	return all
}

// OfType lists the resources of a type, as the head has them or else the base.
func (c *Comparison) OfType(name string) []*resolve.Resource {
	if c.byType == nil {
		c.byType = map[string][]*resolve.Resource{}
		for _, r := range c.all {
			c.byType[r.Type] = append(c.byType[r.Type], r)
		}
	}
	return c.byType[name]
}
