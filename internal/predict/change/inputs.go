package change

import (
	"cmp"
	"maps"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file follows a stack's inputs: its calls of Fn::ImportValue and Fn::GetStackOutput. The stack that an input
// comes from is its producer. A call stays in the resolved value, so that a message can quote it. The producer's
// value takes its place only while two values are compared, as a mirror does.

// changeable has the traits of a value that may change although it reads the same on both sides.
const changeable = value.HasRef | value.HasInput

// Side is the base or the head.
type Side uint8

// The sides of an update.
const (
	Base Side = iota
	Head
)

// Inputs finds the outputs that a stack reads. Each method gives nil unless one known stack is the producer.
type Inputs interface {
	// Read gives the output that a call reads on one side.
	Read(call *value.Value, side Side) *Output
	// Changed gives the output that a call of Fn::GetStackOutput reads, if both sides have it and it changes.
	Changed(call *value.Value) *Output
}

// changedInput gives the output that changes under a call, or nil.
// An import has none, because CloudFormation refuses to change an export that is in use.
func (c *Comparison) changedInput(call *value.Value) *Output {
	if c.inputs == nil || !isCallOf(call, value.StackOutput) {
		return nil
	}
	return c.inputs.Changed(call)
}

// followInput finds where a call that is the same on both sides changes with the output that it reads.
func (d *differ) followInput(call *value.Value, when outcome.Set) {
	output := d.changedInput(call)
	if output == nil {
		return
	}
	for _, upstream := range output.differences {
		d.addUpstream(upstream, when)
	}
}

// followSelectedInput follows a call of Fn::Select on an output that changes, since the item may stay as it is.
// It reports false if v reads no such output.
func (d *differ) followSelectedInput(v *value.Value, when outcome.Set) bool {
	if d.insideInputs {
		return false
	}
	old := d.withInputs(v, Base, d.changedInput)
	now := d.withInputs(v, Head, d.changedInput)
	if old == v || now == v {
		return false
	}
	item := differ{Comparison: d.Comparison, insideInputs: true}
	item.compare(old, now, when)
	for _, found := range item.found {
		// The item says whether there is a difference, and the outputs say which edit is behind it.
		outputs := differ{Comparison: d.Comparison, insideInputs: true}
		outputs.followReferencesOfArguments(v, found.when)
		for _, upstream := range outputs.found {
			upstream.certain = upstream.certain && found.certain
			d.addUpstream(upstream, found.when)
		}
	}
	return true
}

// compareInputs compares two values with the producers' values in place of the inputs that only one of them has.
// It reports false if there is no such input to follow. A cause still shows the values themselves.
func (d *differ) compareInputs(old, now *value.Value, when outcome.Set) bool {
	if d.inputs == nil || d.insideInputs {
		return false
	}
	before := d.withOwnInputs(old, Base, now)
	after := d.withOwnInputs(now, Head, old)
	if before == old && after == now {
		return false
	}
	d.insideInputs = true
	d.showing(old, now, func() { d.compare(before, after, when) })
	d.insideInputs = false
	return true
}

// withOwnInputs is withInputs for the calls that the other side's value lacks.
func (c *Comparison) withOwnInputs(v *value.Value, side Side, other *value.Value) *value.Value {
	return c.withInputs(v, side, func(call *value.Value) *Output {
		if other.Any(value.HasInput, call.Same) {
			return nil
		}
		return c.inputs.Read(call, side)
	})
}

// withInputs replaces each input in a value of one side by the value of the output that find gives for it, if any.
func (c *Comparison) withInputs(v *value.Value, side Side, find func(call *value.Value) *Output) *value.Value {
	if c.inputs == nil {
		return v
	}
	return c.algebra.Rewrite(v, value.HasInput, func(part *value.Value) *value.Value {
		if !part.IsInput() {
			return part
		}
		output := find(part)
		if output == nil {
			return part
		}
		maps.Copy(c.foreign, output.attributes)
		return cmp.Or(output.values[side], part)
	})
}

// changedText is changedInput for an output that is known text on both sides, which a fact can judge.
func (c *Comparison) changedText(call *value.Value) *Output {
	output := c.changedInput(call)
	if output == nil || output.values[Base].Kind() != value.Text || output.values[Head].Kind() != value.Text {
		return nil
	}
	return output
}

// mayHaveMoved reports whether two references may be to one resource, which one stack retains and another adopts.
func (c *Comparison) mayHaveMoved(oldRef, newRef *value.Value) bool {
	old, isForeign := c.foreign[attributeOf(oldRef)]
	if old.stack == c.foreign[attributeOf(newRef)].stack {
		return false
	}
	if isForeign {
		return old.isLeftBehind
	}
	return c.isLeftBehind(oldRef.Text)
}
