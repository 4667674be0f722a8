package audit

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// checkParameters refuses values that CloudFormation would. A mistyped name or
// value would otherwise settle conditions the wrong way, and so hide changes.
func (a *audit) checkParameters(in resolve.Input) error {
	if in.Head.Root == nil {
		return nil
	}
	before, after := in.Base.Root.Get("Parameters").Index(), in.Head.Root.Get("Parameters").Index()
	var names []string
	for _, f := range in.Head.Root.Get("Parameters").Entries() {
		names = append(names, f.Key)
	}
	lenient := slices.ContainsFunc([]*parameters.File{in.Base.Parameters, in.Head.Parameters}, func(f *parameters.File) bool { return f != nil && f.Lenient })
	fault := func(v parameters.Value, own, other map[string]*template.Node) error {
		switch declaration := own[v.Name]; {
		case declaration != nil && !v.Unknown && !v.Previous && !resolve.Allows(declaration, v.Text):
			return template.Errorf(v.Pos, "the value of %s is not one of its AllowedValues", v.Name)
		// One file may serve both sides, so either may be the one that has the parameter.
		case cmp.Or(declaration, other[v.Name], own["Fn::Transform"]) == nil && !a.stack.SharedParameters && !lenient:
			return template.Errorf(v.Pos, "the template has no parameter %q%s", v.Name, suggest.Hint(v.Name, names))
		}
		return nil
	}
	for _, v := range in.Head.Parameters.All() {
		if err := fault(v, after, before); err != nil {
			if old, given := in.Base.Parameters.Get(v.Name); !a.ExcuseBase || !given || fault(old, before, after) == nil {
				return err
			}
		}
	}
	for _, v := range in.Base.Parameters.All() {
		if err := fault(v, before, after); err != nil && !a.ExcuseBase {
			return err
		}
	}
	return nil
}
