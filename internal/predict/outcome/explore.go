package outcome

import "github.com/cfn-gate/cfn-gate/internal/read/limit"

// Walk is one visit of Explore. It narrows as the visitor asks questions.
type Walk struct {
	space   *Space
	now     Set
	pending []Set
}

// Explore calls visit once for each part of within that visit's own questions
// tell apart, so that code written for one outcome covers them all. It returns
// the outcomes left unvisited at the bound of the search, normally Never.
func (s *Space) Explore(within Set, visit func(*Walk)) (unvisited Set) {
	if within == Never {
		return Never
	}
	w := &Walk{space: s, now: within}
	for visits := 1; ; visits++ {
		visit(w)
		last := len(w.pending) - 1
		if last < 0 {
			return Never
		}
		if s.visits++; visits >= limit.Outcomes || s.visits >= limit.StackOutcomes || s.questions >= limit.SearchSteps || s.steps >= limit.SearchSteps {
			break
		}
		w.now, w.pending = w.pending[last], w.pending[:last]
	}
	s.gaveUp = true
	for _, set := range w.pending {
		unvisited = s.Or(unvisited, set)
	}
	return unvisited
}

// Now is the set of outcomes that agree with every answer so far.
func (w *Walk) Now() Set { return w.now }

// In answers whether the outcome is in set. If it may go either way, the
// answer is yes, and the other way gets a later visit.
func (w *Walk) In(set Set) bool {
	if set != Always && set != Never {
		w.space.questions++
	}
	inside := w.space.And(w.now, set)
	if inside == Never {
		return false
	}
	if outside := w.space.Minus(w.now, set); outside != Never {
		w.now, w.pending = inside, append(w.pending, outside)
	}
	return true
}
