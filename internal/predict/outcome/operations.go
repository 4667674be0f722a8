package outcome

import (
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

const (
	// minSteps is what any operation may take, so that small sets still work once the whole budget is spent.
	minSteps = 24
	// edgesPerStep is how many edges cost as much as one new node.
	edgesPerStep = 16
)

type operator uint8

const (
	and operator = iota
	or
	minus
)

type operation struct {
	op   operator
	a, b Set
}

// And gives the outcomes in both sets.
func (s *Space) And(a, b Set) Set { return s.evaluate(operation{and, a, b}) }

// Or gives the outcomes in either set.
func (s *Space) Or(a, b Set) Set { return s.evaluate(operation{or, a, b}) }

// Minus gives the outcomes in a and not in b.
func (s *Space) Minus(a, b Set) Set { return s.evaluate(operation{minus, a, b}) }

// Not gives the outcomes outside a.
func (s *Space) Not(a Set) Set { return s.Minus(Always, a) }

// evaluate gives the result of an operation, or a guess if that takes more steps than it is allowed.
func (s *Space) evaluate(o operation) Set {
	if set, ok := o.shortcut(); ok {
		return set
	}
	budget := limit.SearchSteps - s.stepsTaken
	allowed := max(min(limit.OperationSteps, budget), minSteps)
	s.stepsLeft = allowed
	set := s.combine(o)
	s.stepsTaken += allowed - s.stepsLeft
	if s.stepsLeft < 0 {
		set = s.GiveUp()
		s.results[o] = set
	}
	return set
}

// shortcut gives the result of an operation that needs no look at the nodes.
func (o operation) shortcut() (Set, bool) {
	switch o.op {
	case and:
		if isPlainlyWithin(o.a, o.b) {
			return o.a, true
		}
		return o.b, isPlainlyWithin(o.b, o.a)
	case or:
		if isPlainlyWithin(o.b, o.a) {
			return o.a, true
		}
		return o.b, isPlainlyWithin(o.a, o.b)
	default:
		if isPlainlyWithin(o.a, o.b) {
			return Never, true
		}
		return o.a, o.b == Never
	}
}

// isPlainlyWithin reports whether inner is a subset of outer, as far as shows without their nodes.
func isPlainlyWithin(inner, outer Set) bool {
	return inner == Never || outer == Always || inner == outer
}

// combine works out an operation. It branches on the top variable of the two sets, and combines what each value of
// that variable leads to in one set with what it leads to in the other. If it runs out of steps, it leaves stepsLeft
// below zero, and its result means nothing.
func (s *Space) combine(o operation) Set {
	if set, ok := o.shortcut(); ok {
		return set
	}
	if set, ok := s.results[o]; ok {
		return set
	}
	level := max(s.nodes[o.a].level, s.nodes[o.b].level)
	a := s.branchesAt(o.a, level)
	b := s.branchesAt(o.b, level)
	s.stepsLeft -= 1 + (len(a.edges)+len(b.edges))/edgesPerStep
	if s.stepsLeft < 0 {
		return Never
	}
	rest := s.combine(operation{o.op, a.rest, b.rest})
	var edges []edge
	for len(a.edges) > 0 || len(b.edges) > 0 {
		value := lowestValue(a.edges, b.edges)
		to := s.combine(operation{o.op, a.take(value), b.take(value)})
		if to != rest {
			edges = append(edges, edge{value: value, to: to})
		}
	}
	if s.stepsLeft < 0 {
		return Never
	}
	set := s.setOf(level, edges, rest)
	s.results[o] = set
	return set
}

// branches is where the values of one variable lead in a set. Its edges are taken off in order.
type branches struct {
	edges []edge
	rest  Set
}

// branchesAt gives a set's branches on the variable of a level. If the set does not depend on that variable,
// every value leads to the set itself.
func (s *Space) branchesAt(set Set, level int32) branches {
	n := &s.nodes[set]
	if n.level != level {
		return branches{rest: set}
	}
	return branches{edges: n.edges, rest: n.rest}
}

// take gives where a value leads, and takes its edge off if it has one. No edge may have a lower value.
func (b *branches) take(value int32) Set {
	if len(b.edges) == 0 || b.edges[0].value != value {
		return b.rest
	}
	to := b.edges[0].to
	b.edges = b.edges[1:]
	return to
}

// lowestValue gives the lowest value in two sorted lists of edges, which are not both empty.
func lowestValue(a, b []edge) int32 {
	switch {
	case len(a) == 0:
		return b[0].value
	case len(b) == 0:
		return a[0].value
	default:
		return min(a[0].value, b[0].value)
	}
}
