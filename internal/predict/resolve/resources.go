package resolve

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

var attributes = []string{"Type", "Properties", "Condition", "DependsOn", "Metadata", "DeletionPolicy", "UpdateReplacePolicy", "UpdatePolicy", "CreationPolicy"}

// declare checks a resource's outline, and adds it to the skeleton.
func (e *evaluator) declare(name string, n *template.Node) error {
	r := &Resource{ID: e.t.Prefix + name, Type: n.Get("Type").Str(), Node: n, Template: e.t}
	switch props := n.Get("Properties"); {
	case max(len(name), len(r.Type)) > limit.NameBytes:
		return template.Errorf(n.Pos, "a logical ID or a Type is longer than the limit of %d bytes", limit.NameBytes)
	case len(e.resources) >= limit.Resources:
		return template.Errorf(n.Pos, "the stack has more than the limit of %d resources", limit.Resources)
	case n.Kind != template.Map:
		return template.Errorf(n.Pos, "the resource %s must be a map with a Type, not %s; check the indentation", name, n.Kind)
	case r.Type == "":
		return template.Errorf(n.Pos, "the resource %s has no Type", name)
	case props != nil && props.Kind != template.Map && !e.t.Open:
		return template.Errorf(props.Pos, "the Properties of %s must be a map, not %s", name, props.Kind)
	case e.resources[r.ID] != nil:
		return template.Errorf(n.Pos, "%s is also the ID of a resource of a nested stack; a logical ID holds only letters and digits", r.ID)
	}
	// A module adds resources under names of its own.
	e.t.Open = e.t.Open || strings.HasSuffix(r.Type, "::MODULE")
	e.resources[r.ID] = r
	e.entry(call{node: n, owner: r.ID, done: func(v *value.Value) { e.define(r, v) }})
	return nil
}

func (e *evaluator) define(r *Resource, v *value.Value) {
	r.Exists = e.al.And(e.exists, e.condition(v.Get("Condition")))
	r.Properties = e.al.Each(v.Get("Properties"), func(props *value.Value) *value.Value {
		if props == nil {
			return value.NewMap(r.Node.Pos, nil)
		}
		return props
	})
	r.Metadata, r.UpdatePolicy = v.Get("Metadata"), v.Get("UpdatePolicy")
	r.DeletionPolicy, r.UpdateReplacePolicy = v.Get("DeletionPolicy"), v.Get("UpdateReplacePolicy")
	e.Resources = append(e.Resources, r)

	for _, f := range r.Node.Fields {
		if slices.Contains(attributes, f.Key) {
			continue
		}
		if meant := suggest.Closest(f.Key, attributes); meant != "" && f.Key != "Description" {
			e.fault(f.Value.Pos, outcome.Always, "a resource has no attribute "+f.Key, "Spell it "+meant+".")
		}
	}
	for _, key := range []string{"DeletionPolicy", "UpdateReplacePolicy"} {
		valid := []string{"Delete", "Retain", "Snapshot"}
		if key == "DeletionPolicy" {
			valid = append(valid, "RetainExceptOnCreate")
		}
		if text, known := v.Get(key).Known(); known && !slices.Contains(valid, text) {
			e.fault(r.Node.Get(key).Pos, r.Exists, key+" cannot be "+v.Get(key).Label(), "Use Delete, Retain or Snapshot, spelt so.")
		}
	}
	e.collectFaults(r.Properties, r.Exists)
}

func (e *evaluator) output(name string, n *template.Node, v *value.Value) {
	exists := e.al.And(e.exists, e.condition(v.Get("Condition")))
	e.t.Outputs[name], e.outputExists[name] = v.Get("Value"), exists
	if exported := e.al.Project(v, "Export", "Name"); exported != nil {
		if other, ok := e.exported[exported.Hash()]; ok {
			e.fault(n.Pos, e.al.And(exists, other.Exists), "the outputs "+other.Output+" and "+name+" export the same name", "Give each export a name of its own.")
		}
		export := Export{Name: exported, Value: v.Get("Value"), Exists: exists, Output: name, Node: n, Template: e.t}
		e.exported[exported.Hash()] = export
		e.Exports = append(e.Exports, export)
	}
	e.collectFaults(v, exists)
}

func (e *evaluator) collectFaults(v *value.Value, when outcome.Set) {
	e.al.Visit(v, when, value.HasFault, func(v *value.Value, when outcome.Set) {
		if (v.Kind() == value.Fault || v.Kind() == value.Void) && !e.t.Open {
			e.Faults = append(e.Faults, Fault{
				ID: e.current, Cause: v.Text, Advice: "Correct the call, or what it reads.", When: when, Pos: v.Pos,
				Hypothetical: v.Kind() == value.Void, Mapping: e.failedIn[v.Text].Mapping, ByPlace: e.failedIn[v.Text].ByPlace,
			})
		}
	})
}

func (e *evaluator) fault(pos template.Pos, when outcome.Set, cause, advice string) {
	if !e.t.Open && when != outcome.Never && len(e.Faults) < limit.Resources {
		e.Faults = append(e.Faults, Fault{ID: e.current, Cause: cause, Advice: advice, When: when, Pos: pos})
	}
}

// dangling notes a name that leads nowhere, which CloudFormation refuses whatever the conditions.
func (e *evaluator) dangling(pos template.Pos, name, kind string) {
	e.fault(pos, e.exists, "it refers to "+name+", and the template has no such "+kind, "Correct or remove the reference, or put "+name+" back.")
}
