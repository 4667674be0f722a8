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

// Attributes are the keys that a resource may have.
var Attributes = []string{
	"Type", "Properties", "Condition", "DependsOn", "Metadata",
	"DeletionPolicy", "UpdateReplacePolicy", "UpdatePolicy", "CreationPolicy",
}

// The values that the two policy attributes may have.
var (
	deletionPolicies      = []string{"Delete", "Retain", "Snapshot", "RetainExceptOnCreate"}
	updateReplacePolicies = []string{"Delete", "Retain", "Snapshot"}
)

// declareResource adds a resource to the skeleton. defineResource completes it once it has been evaluated.
func (e *evaluator) declareResource(name string, n *template.Node) error {
	r := &Resource{ID: e.t.Prefix + name, Type: n.Get("Type").Str(), Node: n, Template: e.t}
	if err := e.checkOutline(name, r); err != nil {
		return err
	}
	if strings.HasSuffix(r.Type, "::MODULE") { // A module adds resources under names of its own.
		e.t.Open = true
	}
	e.resources[r.ID] = r
	e.addEntry(call{node: n, owner: r.ID, done: func(v *value.Value) { e.defineResource(r, v) }})
	return nil
}

// checkOutline gives an error for a resource that cannot be evaluated at all.
func (e *evaluator) checkOutline(name string, r *Resource) error {
	pos := r.Node.Pos
	properties := r.Node.Get("Properties")
	switch {
	case max(len(name), len(r.Type)) > limit.NameBytes:
		return template.Errorf(pos, "a logical ID or a Type is longer than the limit of %d bytes", limit.NameBytes)
	case len(e.resources) >= limit.Resources:
		return template.Errorf(pos, "the stack has more than the limit of %d resources", limit.Resources)
	case r.Node.Kind != template.Map:
		return template.Errorf(pos,
			"the resource %s must be a map with a Type, not %s; check the indentation", name, r.Node.Kind)
	case r.Type == "":
		return template.Errorf(pos, "the resource %s has no Type", name)
	case properties != nil && properties.Kind != template.Map && !e.t.Open:
		return template.Errorf(properties.Pos, "the Properties of %s must be a map, not %s", name, properties.Kind)
	case e.resources[r.ID] != nil:
		return template.Errorf(pos,
			"%s is also the ID of a resource of a nested stack; a logical ID holds only letters and digits", r.ID)
	}
	return nil
}

// defineResource fills in a resource from its evaluated entry, and notes its faults.
func (e *evaluator) defineResource(r *Resource, v *value.Value) {
	r.Exists = e.al.And(e.exists, e.condition(v.Get("Condition")))
	r.Properties = e.al.MapAlternatives(v.Get("Properties"), func(properties *value.Value) *value.Value {
		if properties == nil {
			return value.NewMap(r.Node.Pos, nil)
		}
		return properties
	})
	r.Metadata = v.Get("Metadata")
	r.UpdatePolicy = v.Get("UpdatePolicy")
	r.DeletionPolicy = v.Get("DeletionPolicy")
	r.UpdateReplacePolicy = v.Get("UpdateReplacePolicy")
	e.Resources = append(e.Resources, r)

	e.checkSpelling(r)
	e.checkPolicy(r, "DeletionPolicy", r.DeletionPolicy, deletionPolicies)
	e.checkPolicy(r, "UpdateReplacePolicy", r.UpdateReplacePolicy, updateReplacePolicies)
	e.noteFailedCalls(r.Properties, r.Exists)
}

// checkSpelling notes each key of a resource that is nearly an attribute, such as DeletionPolcy.
func (e *evaluator) checkSpelling(r *Resource) {
	for _, f := range r.Node.Fields {
		if slices.Contains(Attributes, f.Key) || f.Key == "Description" {
			continue
		}
		if meant := suggest.Closest(f.Key, Attributes); meant != "" {
			e.noteFault(f.Value.Pos, outcome.Always, "a resource has no attribute "+f.Key, "Spell it "+meant+".")
		}
	}
}

func (e *evaluator) checkPolicy(r *Resource, key string, policy *value.Value, valid []string) {
	for _, c := range value.Cases(policy) {
		text, isKnown := c.Value.Known()
		isMisspelt := isKnown && !slices.Contains(valid, text)
		if isMisspelt || c.Value.Kind() == value.List {
			cause := key + " cannot be " + c.Value.Label()
			when := e.al.And(r.Exists, c.When)
			e.noteFault(r.Node.Get(key).Pos, when, cause, "Use Delete, Retain or Snapshot, spelt so.")
		}
	}
}

// defineOutput records an output and its export from its evaluated entry, and notes its faults.
func (e *evaluator) defineOutput(name string, n *template.Node, v *value.Value) {
	exists := e.al.And(e.exists, e.condition(v.Get("Condition")))
	e.t.Outputs[name] = v.Get("Value")
	e.outputExists[name] = exists
	if exportName := e.al.Project(v, "Export", "Name"); exportName != nil {
		export := Export{Name: exportName, Value: v.Get("Value"), Exists: exists, Output: name, Node: n, Template: e.t}
		e.addExport(export)
	}
	e.noteFailedCalls(v, exists)
}

func (e *evaluator) addExport(export Export) {
	if other, taken := e.exported[export.Name.Hash()]; taken {
		together := e.al.And(export.Exists, other.Exists)
		cause := "the outputs " + other.Output + " and " + export.Output + " export the same name"
		e.noteFault(export.Node.Pos, together, cause, "Give each export a name of its own.")
	}
	e.exported[export.Name.Hash()] = export
	e.Exports = append(e.Exports, export)
}
