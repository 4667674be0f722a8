package change

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// attribute is something that one resource reads of another. The name "" is its Ref.
type attribute struct{ id, name string }

// moved finds where a value that reads the same on both sides changes with what it refers to.
func (d *differ) moved(v *value.Value, when outcome.Set) {
	if !v.Has(value.HasRef) || when == outcome.Never {
		return
	}
	switch v.Kind() {
	case value.Ref:
		for _, upstream := range d.attribute(attribute{v.Text, v.Attr()}) {
			d.add(d.al.And(when, upstream.when), upstream.certain, true, func() *Cause { return upstream.cause.Via.follows(slices.Clone(d.path)...) })
		}
	case value.Choice:
		for _, c := range value.Cases(v) {
			d.moved(c.Value, d.al.And(when, c.When))
		}
	case value.Map, value.List:
		for i, item := range v.Items {
			if !item.Has(value.HasRef) {
				continue
			}
			var step string
			if v.Kind() == value.Map {
				step = v.Keys()[i]
			} else {
				step = index(i)
			}
			d.inside(step, func() { d.moved(item, when) })
		}
	default:
		// The item selected may be one that did not change.
		if v.Kind() == value.Call && v.Text == value.Select && d.throughMirrors(v, v, when) {
			return
		}
		for _, item := range v.Items {
			d.moved(item, when)
		}
	}
}

// attribute says when an attribute changes: at most one certain difference and one possible.
func (c *Comparison) attribute(a attribute) []difference {
	if found, ok := c.attributes[a]; ok {
		return found
	}
	var merged []difference
	add := func(action Action, cause *Cause, when outcome.Set, certain bool) {
		if i := slices.IndexFunc(merged, func(d difference) bool { return d.certain == certain }); i >= 0 {
			merged[i].when = c.al.Or(merged[i].when, when)
		} else if when != outcome.Never {
			merged = append(merged, difference{newLink(a.id, action, a.name, cause).follows(), when, certain})
		}
	}
	old, now := c.base.Resource(a.id), c.head.Resource(a.id)
	if output, ok := strings.CutPrefix(a.name, resolve.OutputPrefix); ok && old != nil && now != nil && old.Child != nil && now.Child != nil {
		c.attributes[a] = nil // in case it reads itself, under a macro
		about := rootsOf(old.Child, now.Child)
		for _, d := range c.diff(about, old.Child.Outputs[output], now.Child.Outputs[output], c.al.And(old.Exists, now.Exists), "Outputs", output, "Value") {
			add(Modify, d.cause, d.when, d.certain)
		}
	} else if change := c.Of(a.id); change != nil && old != nil && now != nil {
		c.follow(change, a.name, add)
	}
	c.attributes[a] = merged
	return merged
}

// follow reports each way in which a change to a resource reaches one of its attributes.
func (c *Comparison) follow(change *Change, name string, add func(Action, *Cause, outcome.Set, bool)) {
	property, mirrored := c.mirror(change.Type, change.Base, change.Head, name)
	replaced := c.SurelyReplaced(change)
	for _, e := range change.Effects {
		if e.Action == Replace {
			add(Replace, e.Cause, c.al.Minus(e.When, mirrored), e.Certain)
		}
	}
	driver, alone := change.Type.Driver(name)
	if driver != nil {
		for _, d := range c.differencesAt(change, driver, c.al.And(change.Base.Exists, change.Head.Exists)) {
			add(Modify, d.cause, d.when, d.certain)
		}
	}
	mayChange := !alone && !change.Type.Keeps(name)
	for _, d := range change.differences {
		if d.property() == property {
			add(Replace, d.cause, c.al.And(c.al.And(d.when, mirrored), replaced), d.certain)
			add(Modify, d.cause, c.al.And(d.when, mirrored), d.certain)
		}
		if mayChange || d.property() == property {
			add(Modify, d.cause, c.al.Minus(c.al.Minus(d.when, mirrored), replaced), false)
		}
	}
}

// mirror gives the property that an attribute repeats, and the outcomes in which every side that has the resource sets it.
func (c *Comparison) mirror(t *spec.Type, old, now *resolve.Resource, name string) (string, outcome.Set) {
	property, set := t.Mirror(name), outcome.Always
	if property == "" {
		return "no property", outcome.Never
	}
	for _, r := range []*resolve.Resource{old, now} {
		if r != nil {
			set = c.al.And(set, c.al.Present(c.al.Project(r.Properties, property)))
		}
	}
	return property, set
}

// throughMirrors compares two values with each mirrored attribute replaced by its property, if they have any.
func (d *differ) throughMirrors(old, now *value.Value, when outcome.Set) bool {
	if d.expanded {
		return false
	}
	before, after := d.Expand(d.base, old), d.Expand(d.head, now)
	if before == old && after == now {
		return false
	}
	d.expanded = true
	d.showing(old, now, func() { d.walk(before, after, when) })
	d.expanded = false
	return true
}

type mirrorKey struct {
	side *resolve.Stack
	attribute
}

// Expand replaces each reference in a value of one side by what the template says that it is, where it does.
func (c *Comparison) Expand(side *resolve.Stack, v *value.Value) *value.Value {
	return c.al.Rewrite(v, value.HasRef, func(v *value.Value) *value.Value {
		if v.Kind() != value.Ref {
			return v
		}
		key := mirrorKey{side, attribute{v.Text, v.Attr()}}
		mirror, ok := c.mirrors[key]
		if !ok {
			c.mirrors[key] = nil // in case references go in a circle
			// Names are short. A long chain that adds to one at each step is left as references.
			if mirror = c.mirrorOf(side, v); mirror.Size() > 1024 || mirror.Same(v) {
				mirror = nil
			}
			c.mirrors[key] = mirror
		}
		if mirror == nil {
			return v
		}
		return mirror
	})
}

func (c *Comparison) mirrorOf(side *resolve.Stack, ref *value.Value) *value.Value {
	r, old, now := side.Resource(ref.Text), c.base.Resource(ref.Text), c.head.Resource(ref.Text)
	if r == nil {
		return nil
	}
	if output, ok := strings.CutPrefix(ref.Attr(), resolve.OutputPrefix); ok && r.Nests() {
		if old != nil && old.Child == nil || now != nil && now.Child == nil {
			return nil
		}
		return c.Expand(side, r.Child.Outputs[output])
	}
	t := c.catalog.Lookup(r.Type)
	property, mirrored := c.mirror(t, old, now, ref.Attr())
	if ref.Attr() != "" && ref.Attr() == t.Ref { // Ref and this attribute are two ways to write one thing
		ref = value.NewRef(ref.Pos, ref.Text, "")
	}
	if mirrored == outcome.Never {
		return ref
	}
	mirror := c.Expand(side, c.al.Project(r.Properties, property))
	return c.al.If(ref.Pos, mirrored, mirror, ref)
}
