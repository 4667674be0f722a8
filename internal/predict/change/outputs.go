package change

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file hands a stack's outputs to the comparisons of other stacks. Those have unknowns and outcomes of their
// own, so each symbol gets the producer's name, and a difference that needs some outcome becomes a possible one.

// maxOutputSize is in bytes. The value of a larger output is not handed on, but its differences are.
const maxOutputSize = 16 << 10

// Producer names a stack to those that read its outputs.
type Producer struct {
	// Key tells it from every other stack, and Name is how a message calls it.
	Key, Name string
}

// Output is an output as other stacks see it. It is immutable, and belongs to no algebra.
type Output struct {
	// values has its value on each side, or nil.
	values [2]*value.Value
	// differences has one element if the output changes, and otherwise none.
	differences []difference
	// attributes has those that the values refer to.
	attributes map[attribute]foreignAttribute
}

// Changes reports whether both sides have the output, and its value may differ.
func (o *Output) Changes() bool { return len(o.differences) > 0 }

// SurelyChanges reports whether both sides have the output, and its value differs.
func (o *Output) SurelyChanges() bool {
	return slices.ContainsFunc(o.differences, func(d difference) bool { return d.certain })
}

// foreignAttribute is an attribute of another stack's resource.
type foreignAttribute struct {
	// stack is the key of that stack.
	stack        string
	isLeftBehind bool
	differences  []difference
}

// outputWriter makes one Output.
type outputWriter struct {
	*Comparison
	producer Producer
	output   *Output
}

// Output gives an output of the template with a prefix, which is "" for the root.
func (c *Comparison) Output(producer Producer, prefix, name string) *Output {
	base := c.base.Template(prefix)
	head := c.head.Template(prefix)
	old := outputOf(base, name)
	now := outputOf(head, name)
	output := &Output{attributes: map[attribute]foreignAttribute{}}
	w := outputWriter{Comparison: c, producer: producer, output: output}
	output.values[Base] = w.value(c.base, Base, old)
	output.values[Head] = w.value(c.head, Head, now)
	if old != nil && now != nil {
		inBoth := c.algebra.And(c.algebra.Present(old), c.algebra.Present(now))
		found := c.diff(templateSubject(base, head), old, now, inBoth, "Outputs", name, "Value")
		output.differences = w.differences(found, inBoth)
	}
	return output
}

func outputOf(t *resolve.Template, name string) *value.Value {
	if t == nil {
		return nil
	}
	return t.Outputs[name]
}

// value gives one side's value of the output, with its mirrors and its own inputs filled in.
func (w outputWriter) value(stack *resolve.Stack, side Side, v *value.Value) *value.Value {
	if v == nil || v.Size() > maxOutputSize {
		return nil
	}
	// A stack that reads the output is deployed only where the output exists.
	present := slices.DeleteFunc(value.Cases(v), func(c value.Case) bool { return c.Value == nil })
	if len(present) == 1 {
		v = present[0].Value
	}
	v = w.qualified(w.Expand(stack, v))
	v = w.withInputs(v, side, func(call *value.Value) *Output {
		read := w.inputs.Read(call, side)
		if read != nil {
			maps.Copy(w.output.attributes, read.attributes)
		}
		return read
	})
	if v.Size() > maxOutputSize || v.Has(value.HasFault) {
		return nil
	}
	return v
}

// qualified gives v with symbols that no other stack has. The marks of a secret stay.
func (w outputWriter) qualified(v *value.Value) *value.Value {
	return w.algebra.Rewrite(v, value.HasUnknown|value.HasChoice, func(part *value.Value) *value.Value {
		switch part.Kind() {
		case value.Ref:
			return w.qualifiedRef(part)
		case value.Unknown:
			return value.NewUnknown(part.Pos, part.Text+" of "+w.producer.Key).Marked(part.Secrecy())
		case value.Choice:
			// The guards mean nothing elsewhere, so the hash stands for them.
			items := []*value.Value{value.NewText(part.Pos, strconv.FormatUint(part.Hash(), 16))}
			for _, item := range part.Items {
				items = append(items, w.qualified(item))
			}
			return value.NewCall(part.Pos, "choice of "+w.producer.Key, items...)
		}
		return part
	})
}

func (w outputWriter) qualifiedRef(ref *value.Value) *value.Value {
	qualified := value.NewRef(ref.Pos, ref.Text+" of "+w.producer.Key, ref.Attr())
	w.output.attributes[attributeOf(qualified)] = foreignAttribute{
		stack:        w.producer.Key,
		isLeftBehind: w.isLeftBehind(ref.Text),
		differences:  w.differences(w.attributeDifferences(attributeOf(ref)), outcome.Always),
	}
	return qualified
}

// isLeftBehind reports whether a resource may leave the stack and be retained.
func (c *Comparison) isLeftBehind(id string) bool {
	isRetained := func(e Effect) bool { return e.Action == Delete && e.Fate == Retained }
	change := c.Of(id)
	return change != nil && slices.ContainsFunc(change.Effects, isRetained)
}

// differences merges some differences into one for every outcome. It is certain if they cover all of within.
func (w outputWriter) differences(found []difference, within outcome.Set) []difference {
	if len(found) == 0 {
		return nil
	}
	var certainCause *Cause
	uncovered := within
	for _, d := range found {
		if d.certain && w.algebra.IsCertain(d.when) {
			certainCause = cmp.Or(certainCause, d.cause)
			uncovered = w.algebra.Minus(uncovered, d.when)
		}
	}
	cause := cmp.Or(certainCause, found[0].cause)
	return []difference{{cause: w.link(cause).causeAt(), when: outcome.Always, certain: uncovered == outcome.Never}}
}

// link gives the step from the cause of a difference in the producer to a resource of another stack.
func (w outputWriter) link(cause *Cause) *Link {
	if cause.Via != nil {
		return w.renamedLink(cause.Via)
	}
	// The values are left out, because only the property that receives them may tell that they are secret.
	edit := &Cause{Path: cause.Path, Pos: cause.Pos}
	return newLink(w.producer.Name, Modify, "", edit)
}

// renamedLink copies a cascade, with names that say which stack each resource is in.
func (w outputWriter) renamedLink(link *Link) *Link {
	resource := cmp.Or(w.head.Resource(link.ID), w.base.Resource(link.ID))
	if resource == nil { // The rest of the cascade is in a stack further upstream.
		return link
	}
	cause := *link.Cause
	cause.Default = "" // The reader has no such parameter.
	if cause.Via != nil {
		cause.Via = w.renamedLink(cause.Via)
	}
	return newLink(w.nameOf(resource), link.Action, link.Attribute, &cause)
}

// nameOf gives a resource's construct path, which starts with its stack, or else the stack's name and its ID.
func (w outputWriter) nameOf(r *resolve.Resource) string {
	path := strings.TrimSuffix(r.Metadata.Get("aws:cdk:path").Str(), "/Resource")
	if strings.Contains(path, "/") {
		return path
	}
	return w.producer.Name + ":" + r.ID
}
