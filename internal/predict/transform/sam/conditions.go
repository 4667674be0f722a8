package sam

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// declareCondition adds the condition under which subject exists, and gives its name. It leaves out nil operands.
// The name has a space in it, so it cannot be one of the author's.
func (t *translator) declareCondition(subject, operator string, operands ...*node) *node {
	a := at(cmp.Or(operands...))
	name := subject + " exists"
	t.conditions = append(t.conditions, field(name, a.Call(operator, a.List(operands...))))
	return a.Text(name)
}

// anyOf gives the name of a condition that is true when one of the named conditions is.
// Both in conditions and in the result, nil stands for "always".
func (t *translator) anyOf(subject string, conditions []*node) *node {
	if len(conditions) == 0 || slices.Contains(conditions, nil) {
		return nil
	}
	distinct := slices.CompactFunc(sortedByText(conditions), template.Equal)
	if len(distinct) == 1 {
		return distinct[0]
	}
	var operands []*node
	for _, name := range distinct {
		operands = append(operands, build.Condition(name))
	}
	return t.declareCondition(subject, "Fn::Or", operands...)
}

// fillEmptyBranch handles a property that SAM generates a resource for on only one branch of an Fn::If:
//
//	Role: !If [HasRole, !Ref RoleArn, !Ref AWS::NoValue]
//
// It puts reference, which refers to the generated resource id, into the empty branch. It gives the new Fn::If, and
// the name of the condition under which the resource exists. Both are nil unless exactly one branch of n is empty.
func (r *resource) fillEmptyBranch(a build.At, n *node, id string, reference *node) (filled, condition *node) {
	branches, ok := build.BranchesOf(n)
	if !ok || build.IsNoValue(branches.Yes) == build.IsNoValue(branches.No) {
		return nil, nil
	}
	isNeeded := build.Condition(branches.Condition)
	if build.IsNoValue(branches.Yes) {
		branches.Yes = reference
	} else {
		branches.No = reference
		isNeeded = a.Call("Fn::Not", a.List(isNeeded))
	}
	filled = a.If(branches.Condition, branches.Yes, branches.No)
	condition = r.t.declareCondition(id, "Fn::And", isNeeded, build.Condition(r.condition()))
	return filled, condition
}
