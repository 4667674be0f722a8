package outcome

import "slices"

// List says that the template names a value of v, as its Default does.
func (v *Variable) List(value string) {
	if v.listed == nil {
		v.listed = map[string]bool{}
	}
	v.listed[value] = true
}

// Listed reports whether the set holds a stage that the template itself lists: any account, or a value that it names
// for one parameter, in any region. Two of those that must agree may never do so in a real stack. What given hangs on may be anything.
func (s *Space) Listed(set, given Set) bool {
	type state struct {
		at    Set
		spent bool
	}
	free, seen := map[int32]bool{}, map[state]bool{}
	s.walk(given, map[Set]bool{}, func(n node) { free[n.level] = true })
	var search func(state) bool
	search = func(from state) bool {
		if from.at == Always || from.at == Never || seen[from] {
			return from.at == Always
		}
		seen[from] = true
		n := s.nodes[from.at]
		v := s.variables[n.level]
		spends := !v.Wide && !free[n.level]
		if v.assumed { // it holds on the one edge
			return search(state{n.edges[0].to, from.spent})
		} else if spends && (from.spent || v.otherwise != "") {
			return false
		}
		follow := func(to Set) bool { return search(state{to, from.spent || spends}) }
		all, onEdges := !spends || v.Place || len(v.Domain) > 0, 0
		for _, e := range n.edges {
			if v.listed[v.values[e.value]] {
				onEdges++
			}
		}
		return (all || len(v.listed) > onEdges) && follow(n.rest) ||
			slices.ContainsFunc(n.edges, func(e edge) bool { return (all || v.listed[v.values[e.value]]) && follow(e.to) })
	}
	return !s.Guessed(set) && search(state{at: set})
}

func (s *Space) walk(set Set, seen map[Set]bool, visit func(node)) {
	if set == Always || set == Never || seen[set] {
		return
	}
	seen[set] = true
	visit(s.nodes[set])
	s.walk(s.nodes[set].rest, seen, visit)
	for _, e := range s.nodes[set].edges {
		s.walk(e.to, seen, visit)
	}
}
