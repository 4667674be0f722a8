package outcome

import (
	"github.com/cfn-gate/cfn-gate/internal/read/limit"
)

// Walk is one visit of Explore. It narrows as the visitor asks questions.
type Walk struct {
	space *Space
	now   Set
	// pending has the outcomes that earlier answers left out. Each set gets a visit of its own.
	pending []Set
}

// Explore calls visit once for each part of within that visit's own questions tell apart, so that code written for
// one outcome covers them all. For example, a visitor that asks w.In(isProd) is called twice: it gets the answer true,
// and then false. Explore returns the outcomes left unvisited at the bound of the search, normally Never.
func (s *Space) Explore(within Set, visit func(*Walk)) (unvisited Set) {
	if within == Never {
		return Never
	}
	w := &Walk{space: s, now: within}
	for visits := 1; ; visits++ {
		visit(w)
		if len(w.pending) == 0 {
			return Never
		}
		s.revisits++
		if visits >= limit.Outcomes || s.isBudgetSpent() {
			break
		}
		last := len(w.pending) - 1
		w.now = w.pending[last]
		w.pending = w.pending[:last]
	}
	s.gaveUp = true
	for _, set := range w.pending {
		unvisited = s.Or(unvisited, set)
	}
	return unvisited
}

// isBudgetSpent reports whether the searches of this space have, all together, met one of their bounds.
func (s *Space) isBudgetSpent() bool {
	return s.revisits >= limit.StackOutcomes || s.questions >= limit.SearchSteps || s.stepsTaken >= limit.SearchSteps
}

// Now is the set of outcomes that agree with every answer so far.
func (w *Walk) Now() Set { return w.now }

// In answers whether the outcome is in set. If it may go either way, the
// answer is yes, and the other way gets a later visit.
func (w *Walk) In(set Set) bool {
	if !set.isConstant() {
		w.space.questions++
	}
	inside := w.space.And(w.now, set)
	if inside == Never {
		return false
	}
	outside := w.space.Minus(w.now, set)
	if outside != Never {
		w.now = inside
		w.pending = append(w.pending, outside)
	}
	return true
}
