package value

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Algebra builds and compares values over one space of outcomes. Both sides of
// a comparison share one. It is not safe for concurrent use.
type Algebra struct {
	*outcome.Space
	// variables has the variable of each symbol, by the symbol's hash.
	variables map[uint64]*outcome.Variable
	// equalities has the flag that says that two unknown values are equal, by the hash of the pair.
	equalities map[uint64]outcome.Set
	// builtBytes is the size of all that functions have built.
	builtBytes int
	// unsearched counts the unknowns that stand in for values which a search did not reach.
	unsearched int
	err        error
}

// NewAlgebra makes an Algebra with nothing declared.
func NewAlgebra() *Algebra {
	return &Algebra{
		Space:      outcome.NewSpace(),
		variables:  map[uint64]*outcome.Variable{},
		equalities: map[uint64]outcome.Set{},
	}
}

// Variable gives what outcomes know of an unknown, so that its values can be narrowed before it is used.
func (al *Algebra) Variable(v *Value) *outcome.Variable {
	variable := al.variables[v.hash]
	if variable == nil {
		variable = &outcome.Variable{Name: v.Label(), Secret: v.Has(Secret)}
		al.variables[v.hash] = variable
	}
	return variable
}

// Err reports the first value that outgrew a limit. Results after it mean nothing.
func (al *Algebra) Err() error { return al.err }

// partCost is the charge, in bytes, for one element of a built list or concatenation, beside its text.
const partCost = 64

// charge counts a value that is about to be built against the limits, and sets al.err if it goes over one.
// Once al.err is set, callers build nothing more.
func (al *Algebra) charge(pos template.Pos, size int) {
	const mebibyte = 1 << 20
	al.builtBytes += size
	if al.err != nil {
		return
	}
	switch {
	case size > limit.ValueBytes:
		al.err = template.Errorf(pos,
			"intrinsic functions build a value larger than the limit of %d MiB", limit.ValueBytes/mebibyte)
	case al.builtBytes > limit.BuiltBytes:
		al.err = template.Errorf(pos,
			"intrinsic functions build more than the limit of %d MiB in all", limit.BuiltBytes/mebibyte)
	}
}

func tooLarge(pos template.Pos) *Value { return NewFault(pos, "the value is too large") }
