// Package outcome represents sets of outcomes: the values that a template's
// unknown parameters, region and account might take. A Set is a reduced
// decision diagram, so two conditions mean the same exactly when their Sets
// are equal.
package outcome

import (
	"encoding/binary"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// Set is a set of outcomes within one Space.
type Set int32

// The empty and the full set, the same in every Space.
const (
	Never Set = iota
	Always
)

// Variable is something unknown that outcomes differ on.
type Variable struct {
	// Name is how a message calls it. For a flag it is the statement that it holds.
	Name string
	// Domain lists its only values; without one it may be any text.
	Domain []string
	// Secret keeps its values out of descriptions.
	Secret bool
	// Can, if not nil, tells the values that it can have.
	Can func(string) bool
	// Place is set for the account and the region, which a template serves many of without listing them.
	// Wide is set for those in which any stage may run.
	Place, Wide bool

	listed    map[string]bool
	concealed map[string]bool
	assumed   bool
	otherwise string // set for a flag: the statement that it does not hold
	guess     bool
	level     int32
	values    []string
	index     map[string]int32
}

// node branches on one variable. Values with no edge, among them the last of a
// closed domain, go to rest.
type node struct {
	level   int32
	rest    Set
	guessed bool
	edges   []edge
}

type edge struct {
	value int32
	to    Set
}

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

// Space holds the Sets of one comparison. It is not safe for concurrent use.
type Space struct {
	// Listing is set while the values that are asked about count as listed by the template.
	Listing bool

	variables []*Variable
	nodes     []node
	unique    map[string]Set
	done      map[operation]Set
	names     map[Set]string
	assumed   Set
	key       []byte
	steps     int // taken by all operations
	allowance int // left to the current one
	visits    int
	questions int // asked by all visits
	gaveUp    bool
}

// NewSpace makes a Space with no variables.
func NewSpace() *Space {
	return &Space{
		nodes:  []node{Never: {level: -1}, Always: {level: -1}},
		unique: map[string]Set{}, done: map[operation]Set{}, names: map[Set]string{}, assumed: Always,
	}
}

// GaveUp reports whether some search met its bound, leaving a guess in place of the answer.
func (s *Space) GaveUp() bool { return s.gaveUp }

// Guessed reports whether the set hangs on a guess, and so may be empty.
func (s *Space) Guessed(set Set) bool { return s.nodes[set].guessed }

// Is gives the outcomes in which v has the value.
func (s *Space) Is(v *Variable, value string) Set {
	if v.Can != nil && !v.Can(value) {
		return Never
	} else if s.Listing {
		v.List(value)
	}
	if v.index == nil {
		// Later variables go on top, so that extending a long condition does not rebuild it.
		v.level, v.index = int32(len(s.variables)), map[string]int32{}
		s.variables = append(s.variables, v)
		for _, allowed := range v.Domain {
			v.intern(allowed)
		}
	}
	if len(v.Domain) == 0 {
		v.intern(value)
	}
	i, ok := v.index[value]
	switch {
	case !ok:
		return Never
	case len(v.Domain) == 0 || int(i) < len(v.values)-1:
		return s.node(v.level, []edge{{i, Always}}, Never)
	}
	others := make([]edge, i)
	for j := range others {
		others[j] = edge{int32(j), Never}
	}
	return s.node(v.level, others, Always)
}

func (v *Variable) intern(value string) {
	if _, ok := v.index[value]; !ok {
		v.index[value] = int32(len(v.values))
		v.values = append(v.values, value)
	}
}

// Flag makes a new yes-or-no variable, and gives the outcomes in which it holds.
func (s *Space) Flag(holds, otherwise string) Set {
	return s.Is(&Variable{Name: holds, otherwise: otherwise, Domain: []string{"yes", "no"}}, "yes")
}

// Assume is like Flag, for something that holds for all we can see. What
// happens only if it does not is no more than possible.
func (s *Space) Assume(holds, otherwise string) Set {
	set := s.Flag(holds, otherwise)
	s.variables[s.nodes[set].level].assumed = true
	s.assumed = s.And(s.assumed, set)
	return set
}

// Sure reports whether the set has an outcome that hangs on no guess, and goes against no assumption.
func (s *Space) Sure(set Set) bool { return !s.Guessed(set) && s.And(set, s.assumed) != Never }

// GiveUp stands a guess in for a set that costs too much to work out.
func (s *Space) GiveUp() Set {
	s.gaveUp = true
	const name = "a condition too large to search"
	return s.Is(&Variable{Name: name + " holds", otherwise: name + " does not hold", Domain: []string{"yes", "no"}, guess: true}, "yes")
}

// And gives the outcomes in both sets.
func (s *Space) And(a, b Set) Set { return s.bounded(operation{and, a, b}) }

// Or gives the outcomes in either set.
func (s *Space) Or(a, b Set) Set { return s.bounded(operation{or, a, b}) }

// Minus gives the outcomes in a and not in b.
func (s *Space) Minus(a, b Set) Set { return s.bounded(operation{minus, a, b}) }

// Not gives the outcomes outside a.
func (s *Space) Not(a Set) Set { return s.Minus(Always, a) }

func (s *Space) bounded(o operation) Set {
	if set, ok := o.trivial(); ok {
		return set
	}
	const spare = 24 // enough for small sets once the whole budget is spent
	allowed := max(min(limit.OperationSteps, limit.SearchSteps-s.steps), spare)
	s.allowance = allowed
	set := s.apply(o)
	s.steps += allowed - s.allowance
	if s.allowance < 0 {
		set = s.GiveUp()
		s.done[o] = set
	}
	return set
}

func (o operation) trivial() (Set, bool) {
	switch a, b := o.a, o.b; {
	case o.op == and && (a == Never || b == Always || a == b), o.op == or && (a == Always || b == Never || a == b):
		return a, true
	case o.op == and && (b == Never || a == Always), o.op == or && (b == Always || a == Never):
		return b, true
	case o.op == minus && (a == Never || b == Always || a == b):
		return Never, true
	case o.op == minus && b == Never:
		return a, true
	}
	return Never, false
}

func (s *Space) apply(o operation) Set {
	if set, ok := o.trivial(); ok {
		return set
	}
	if set, ok := s.done[o]; ok {
		return set
	}
	level := max(s.nodes[o.a].level, s.nodes[o.b].level)
	aEdges, aRest := s.branches(o.a, level)
	bEdges, bRest := s.branches(o.b, level)
	const edgesPerStep = 16 // an edge costs little beside a new node
	if s.allowance -= 1 + (len(aEdges)+len(bEdges))/edgesPerStep; s.allowance < 0 {
		return Never
	}
	rest := s.apply(operation{o.op, aRest, bRest})
	var edges []edge
	for len(aEdges)+len(bEdges) > 0 {
		next, value := operation{o.op, aRest, bRest}, firstValue(aEdges, bEdges)
		if len(aEdges) > 0 && aEdges[0].value == value {
			next.a, aEdges = aEdges[0].to, aEdges[1:]
		}
		if len(bEdges) > 0 && bEdges[0].value == value {
			next.b, bEdges = bEdges[0].to, bEdges[1:]
		}
		if to := s.apply(next); to != rest {
			edges = append(edges, edge{value, to})
		}
	}
	if s.allowance < 0 {
		return Never
	}
	set := s.node(level, edges, rest)
	s.done[o] = set
	return set
}

func firstValue(a, b []edge) int32 {
	if len(b) == 0 || len(a) > 0 && a[0].value < b[0].value {
		return a[0].value
	}
	return b[0].value
}

func (s *Space) branches(set Set, level int32) ([]edge, Set) {
	if n := s.nodes[set]; n.level == level {
		return n.edges, n.rest
	}
	return nil, set
}

func (s *Space) node(level int32, edges []edge, rest Set) Set {
	if len(edges) == 0 {
		return rest
	}
	s.key = binary.AppendUvarint(binary.AppendUvarint(s.key[:0], uint64(level)), uint64(rest))
	for _, e := range edges {
		s.key = binary.AppendUvarint(binary.AppendUvarint(s.key, uint64(e.value)), uint64(e.to))
	}
	set, ok := s.unique[string(s.key)]
	if !ok {
		guessed := s.variables[level].guess || s.Guessed(rest) ||
			slices.ContainsFunc(edges, func(e edge) bool { return s.Guessed(e.to) })
		set = Set(len(s.nodes))
		s.nodes = append(s.nodes, node{level, rest, guessed, edges})
		s.unique[string(s.key)] = set
	}
	return set
}
