package change

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// Some attributes only repeat what the template says: the Ref of a bucket is its BucketName, if that is set, and a
// nested stack's output is an expression in its template. That value is the reference's mirror.
// By comparing mirrors, we see that writing "!Ref Bucket" in place of the bucket's name changes nothing.

// maxMirrorSize is in bytes. Names are short, so a long chain that adds to one at each step is left as references.
const maxMirrorSize = 1024

type mirrorKey struct {
	side      *resolve.Stack
	attribute attribute
}

// Expand replaces each reference in a value of one side by its mirror, where it has one.
func (c *Comparison) Expand(side *resolve.Stack, v *value.Value) *value.Value {
	return c.algebra.Rewrite(v, value.HasRef, func(part *value.Value) *value.Value {
		if part.Kind() != value.Ref {
			return part
		}
		return c.expandRef(side, part)
	})
}

// expandRef gives the mirror of a reference, or the reference itself if it has none.
func (c *Comparison) expandRef(side *resolve.Stack, ref *value.Value) *value.Value {
	key := mirrorKey{side: side, attribute: attributeOf(ref)}
	if mirror, ok := c.mirrors[key]; ok {
		return cmp.Or(mirror, ref)
	}
	c.mirrors[key] = nil // This ends the search if references go in a circle.
	mirror := c.findMirror(side, ref)
	if mirror == nil || mirror.Size() > maxMirrorSize || mirror.Same(ref) {
		return ref
	}
	c.mirrors[key] = mirror
	return mirror
}

// findMirror works out the mirror of a reference. If there is none, it gives nil or the same reference.
func (c *Comparison) findMirror(side *resolve.Stack, ref *value.Value) *value.Value {
	target := side.Resource(ref.Text)
	if target == nil {
		return nil
	}
	old := c.base.Resource(ref.Text)
	now := c.head.Resource(ref.Text)
	output, isOutput := strings.CutPrefix(ref.Attr(), resolve.OutputPrefix)
	if isOutput && target.Nests() {
		// Both sides are expanded or neither is, or else an output would seem to change.
		if isUnreadStack(old) || isUnreadStack(now) {
			return nil
		}
		return c.Expand(side, target.Child.Outputs[output])
	}
	targetType := c.catalog.Lookup(target.Type)
	property := targetType.Mirror(ref.Attr())
	mirrored := c.whenBothSet(old, now, property)
	// Ref returns one of the attributes, so there are two ways to write that one. We use Ref.
	if ref.Attr() != "" && ref.Attr() == targetType.Ref {
		ref = value.NewRef(ref.Pos, ref.Text, "")
	}
	if mirrored == outcome.Never {
		return ref
	}
	mirror := c.Expand(side, c.algebra.Project(target.Properties, property))
	return c.algebra.If(ref.Pos, mirrored, mirror, ref)
}

// isUnreadStack reports whether a side has the nested stack, but not its template.
func isUnreadStack(r *resolve.Resource) bool { return r != nil && r.Child == nil }

// whenBothSet gives the outcomes in which a property is set on every side that has the resource.
// The property "" is never set.
func (c *Comparison) whenBothSet(old, now *resolve.Resource, property string) outcome.Set {
	if property == "" {
		return outcome.Never
	}
	when := outcome.Always
	for _, r := range []*resolve.Resource{old, now} {
		if r == nil {
			continue
		}
		isSet := c.algebra.Present(c.algebra.Project(r.Properties, property))
		when = c.algebra.And(when, isSet)
	}
	return when
}

// mirrorsOf expands both values, and reports whether that changes either.
func (d *differ) mirrorsOf(old, now *value.Value) (mirrors valuePair, ok bool) {
	if d.insideMirrors {
		return valuePair{}, false
	}
	mirrors.old = d.Expand(d.base, old)
	mirrors.now = d.Expand(d.head, now)
	return mirrors, mirrors.old != old || mirrors.now != now
}

// compareMirrors compares the mirrors of two values in their place. A cause still shows the values themselves.
func (d *differ) compareMirrors(old, now *value.Value, mirrors valuePair, when outcome.Set) {
	d.insideMirrors = true
	d.showing(old, now, func() { d.compare(mirrors.old, mirrors.now, when) })
	d.insideMirrors = false
}
