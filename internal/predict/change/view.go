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

// view is the [spec.Resource] that the facts see: one resource, in the outcome of a walk.
// Its answers narrow the walk, so a fact that is written for one outcome is asked again for the others.
type view struct {
	comparison *Comparison
	walk       *outcome.Walk
	old, now   *resolve.Resource
	// usesDefaults is set if each parameter that is not known is to take its Default.
	usesDefaults bool
}

func (c *Comparison) view(id string, w *outcome.Walk) view {
	return view{comparison: c, walk: w}.of(id)
}

// of gives the view of another resource in the same outcome.
func (v view) of(id string) view {
	v.old = v.comparison.base.Resource(id)
	v.now = v.comparison.head.Resource(id)
	return v
}

// resource is the head's resource or, if there is none, the base's.
func (v view) resource() *resolve.Resource { return cmp.Or(v.now, v.old) }

func (v view) ID() string                         { return v.resource().ID }
func (v view) Type() string                       { return v.resource().Type }
func (v view) Region() *value.Value               { return v.resource().Template.Parameters[resolve.Region] }
func (v view) Account() *value.Value              { return v.resource().Template.Parameters[resolve.AccountID] }
func (v view) Before(keys ...string) *value.Value { return v.property(v.old, Base, keys) }
func (v view) After(keys ...string) *value.Value  { return v.property(v.now, Head, keys) }
func (v view) Was() bool                          { return v.old != nil && v.walk.In(v.old.Exists) }
func (v view) Is() bool                           { return v.now != nil && v.walk.In(v.now.Exists) }

// property gives what one side has at a path of its properties.
func (v view) property(r *resolve.Resource, side Side, keys []string) *value.Value {
	if r == nil {
		return nil
	}
	algebra := v.comparison.algebra
	found := algebra.Project(r.Properties, keys...)
	found = v.comparison.withInputs(found, side, v.comparison.changedText)
	if v.usesDefaults {
		declarations := r.Template.Root.Get("Parameters")
		found = algebra.Rewrite(found, value.HasUnknown, func(part *value.Value) *value.Value {
			return defaultOf(part, declarations)
		})
	}
	return algebra.Enumerate(v.walk, found)
}

// defaultOf gives the Default of v, if v is a parameter that has one and is not NoEcho. Otherwise it gives v.
func defaultOf(v *value.Value, declarations *template.Node) *value.Value {
	if v.Kind() != value.Unknown || v.Has(value.Secret) {
		return v
	}
	written := declarations.Get(v.Text, "Default")
	if !written.Is(template.Scalar) {
		return v
	}
	var concealer value.Concealer
	return concealer.Conceal(value.NewText(written.Pos, written.Text), secret.Called(v.Text))
}

func (v view) UpdatePolicy(keys ...string) *value.Value {
	algebra := v.comparison.algebra
	return algebra.Enumerate(v.walk, algebra.Project(v.now.UpdatePolicy, keys...))
}

func (v view) Differ(base, head *value.Value) (differ, unsure bool) {
	certain, possible := v.comparison.Differ(base, head, v.walk.Now())
	if v.walk.In(certain) {
		return true, false
	}
	return v.walk.In(possible), true
}

// hasEffect reports whether an effect that passes the test happens in this outcome.
func (v view) hasEffect(test func(Effect) bool) bool {
	change := v.comparison.thisRound[v.ID()]
	if change == nil {
		return false
	}
	return slices.ContainsFunc(change.Effects, func(e Effect) bool { return test(e) && v.walk.In(e.When) })
}

func (v view) Stays() bool {
	return v.Was() && v.Is() && !v.hasEffect(Effect.isCertainReplacement)
}

func (v view) Destroyed() bool {
	return v.hasEffect(func(e Effect) bool { return e.Fate == Destroyed && e.Certain })
}

func (v view) Edited() []string {
	change := v.comparison.thisRound[v.ID()]
	if change == nil {
		return nil
	}
	var paths []string
	for _, d := range change.differences {
		if !v.walk.In(d.when) {
			continue
		}
		// Properties.Tags[0].Value is given as "Tags.Value".
		steps := slices.Clone(d.cause.Path[1:])
		keys := slices.DeleteFunc(steps, isIndexStep)
		paths = append(paths, strings.Join(keys, "."))
	}
	return paths
}

func (v view) Target(ref *value.Value) spec.Resource {
	if ref.Kind() != value.Ref {
		return nil
	}
	target := v.of(ref.Text)
	if target.resource() == nil {
		return nil
	}
	return target
}

func (v view) Others(typeName string) []spec.Resource {
	var others []spec.Resource
	for _, r := range v.comparison.OfType(typeName) {
		others = append(others, v.of(r.ID))
	}
	return others
}
