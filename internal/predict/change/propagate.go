package change

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file follows a change from one resource to those that refer to it. For example, "!Ref Queue" reads the same
// on both sides, but has another value if the queue is replaced.

// attribute is something that one resource reads of another. The name "" is its Ref.
type attribute struct{ id, name string }

func attributeOf(ref *value.Value) attribute { return attribute{id: ref.Text, name: ref.Attr()} }

// followReferences finds where a value that reads the same on both sides changes with what it refers to.
func (d *differ) followReferences(v *value.Value, when outcome.Set) {
	if !v.Has(changeable) || when == outcome.Never {
		return
	}
	switch v.Kind() {
	case value.Ref:
		for _, upstream := range d.attributeDifferences(attributeOf(v)) {
			d.addUpstream(upstream, when)
		}
	case value.Choice:
		for _, alternative := range value.Cases(v) {
			d.followReferences(alternative.Value, d.algebra.And(when, alternative.When))
		}
	case value.Map, value.List:
		for i := range v.Items {
			d.followReferencesOfItem(v, i, when)
		}
	default:
		d.followReferencesOfParts(v, when)
	}
}

// followReferencesOfItem follows one item of a list or a map, a step further along the path.
func (d *differ) followReferencesOfItem(parent *value.Value, i int, when outcome.Set) {
	item := parent.Items[i]
	if !item.Has(changeable) {
		return
	}
	if parent.Kind() == value.Map {
		d.enter(parent.Keys()[i])
	} else {
		d.enter(indexStep(i))
	}
	d.followReferences(item, when)
	d.leave()
}

// followReferencesOfParts follows the parts of a text, or the arguments of a call.
func (d *differ) followReferencesOfParts(v *value.Value, when outcome.Set) {
	// Fn::Select may pick an item that stays the same from a list that changes. Only the list's mirror can tell.
	if isCallOf(v, value.Select) {
		if mirrors, ok := d.mirrorsOf(v, v); ok {
			d.compareMirrors(v, v, mirrors, when)
			return
		}
		if d.followSelectedInput(v, when) {
			return
		}
	}
	d.followInput(v, when)
	d.followReferencesOfArguments(v, when)
}

func (d *differ) followReferencesOfArguments(v *value.Value, when outcome.Set) {
	for _, part := range v.Items {
		d.followReferences(part, when)
	}
}

// attributeDifferences says when an attribute changes: in at most one certain difference and one possible.
func (c *Comparison) attributeDifferences(a attribute) []difference {
	if differences, ok := c.attributes[a]; ok {
		return differences
	}
	if foreign, ok := c.foreign[a]; ok {
		return foreign.differences
	}
	collector := attributeCollector{algebra: c.algebra, attribute: a}
	old := c.base.Resource(a.id)
	now := c.head.Resource(a.id)
	output, isOutput := strings.CutPrefix(a.name, resolve.OutputPrefix)
	if isOutput && hasChild(old) && hasChild(now) {
		c.attributes[a] = nil // This ends the search if the output reads itself, as it may under a macro.
		for _, d := range c.outputDifferences(old, now, output) {
			collector.add(Modify, d.cause, d.when, d.certain)
		}
	} else {
		c.collectFromChange(c.Of(a.id), &collector)
	}
	c.attributes[a] = collector.differences
	return collector.differences
}

// outputDifferences compares an output of a nested stack whose template both sides can read.
func (c *Comparison) outputDifferences(old, now *resolve.Resource, output string) []difference {
	about := templateSubject(old.Child, now.Child)
	when := c.algebra.And(old.Exists, now.Exists)
	return c.diff(about, old.Child.Outputs[output], now.Child.Outputs[output], when, "Outputs", output, "Value")
}

// collectFromChange collects each way in which a change to a resource reaches one of its attributes.
func (c *Comparison) collectFromChange(change *Change, collector *attributeCollector) {
	if change == nil || !change.isOnBothSides() {
		return
	}
	name := collector.attribute.name
	property := change.Type.Mirror(name)
	mirrored := c.whenBothSet(change.Base, change.Head, property)
	replaced := c.CertainlyReplaced(change)

	// A new resource has new attributes, except those that only repeat a property.
	for _, e := range change.Effects {
		if e.Action == Replace {
			collector.add(Replace, e.Cause, c.algebra.Minus(e.When, mirrored), e.Certain)
		}
	}

	// Some attributes have a driver: a property whose every edit changes them.
	driver, isOnlyDriver := change.Type.Driver(name)
	if driver != nil {
		for _, d := range c.differencesAt(change, driver, c.whenKept(change)) {
			collector.add(Modify, d.cause, d.when, d.certain)
		}
	}

	anyEditMayChangeIt := !isOnlyDriver && !change.Type.Keeps(name)
	for _, d := range change.differences {
		editsMirror := property != "" && d.property() == property
		// An attribute that repeats a property changes with it. The link says Replace if the edit also does that.
		if editsMirror {
			when := c.algebra.And(d.when, mirrored)
			collector.add(Replace, d.cause, c.algebra.And(when, replaced), d.certain)
			collector.add(Modify, d.cause, when, d.certain)
		}
		// In the outcomes that are left, an edit in place only may change the attribute.
		if editsMirror || anyEditMayChangeIt {
			notMirrored := c.algebra.Minus(d.when, mirrored)
			collector.add(Modify, d.cause, c.algebra.Minus(notMirrored, replaced), false)
		}
	}
}

// attributeCollector merges the ways in which an attribute changes into one certain difference and one possible,
// so that a long cascade does not multiply them. Each keeps the first cause that it was given.
type attributeCollector struct {
	algebra     *value.Algebra
	attribute   attribute
	differences []difference
}

// add notes that the attribute changes in some outcomes, by an action on its resource.
func (a *attributeCollector) add(action Action, cause *Cause, when outcome.Set, certain bool) {
	if when == outcome.Never {
		return
	}
	for i, earlier := range a.differences {
		if earlier.certain == certain {
			a.differences[i].when = a.algebra.Or(earlier.when, when)
			return
		}
	}
	link := newLink(a.attribute.id, action, a.attribute.name, cause)
	a.differences = append(a.differences, difference{cause: link.causeAt(), when: when, certain: certain})
}
