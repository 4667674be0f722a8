package outcome

// List says that the template names a value of v, as its Default does.
func (v *Variable) List(value string) {
	if v.listed == nil {
		v.listed = map[string]bool{}
	}
	v.listed[value] = true
}

// Listed reports whether the set contains a stage that the template itself lists, so that a real stack is likely to
// be in it. A stage is one choice, in any region: an account, or a value that the template names for one parameter.
//
// For example, if a template names "prod" for Env and "large" for Size, then `Env is "prod"` is listed.
// `Env is "prod" and Size is "large"` is not, because the two may never meet in a real stack.
// The variables on which given depends may have any values, and do not count as the one choice.
func (s *Space) Listed(set, given Set) bool {
	if s.Guessed(set) {
		return false
	}
	search := stageSearch{space: s, givenLevels: map[int32]bool{}, seen: map[stageState]bool{}}
	s.collectLevels(given, search.givenLevels, map[Set]bool{})
	return search.reachesAlways(stageState{at: set})
}

// collectLevels adds the level of each variable on which a set depends.
func (s *Space) collectLevels(set Set, levels map[int32]bool, seen map[Set]bool) {
	if set.isConstant() || seen[set] {
		return
	}
	seen[set] = true
	n := s.nodes[set]
	levels[n.level] = true
	s.collectLevels(n.rest, levels, seen)
	for _, e := range n.edges {
		s.collectLevels(e.to, levels, seen)
	}
}

// stageSearch looks for a path through a set's diagram that makes at most one choice.
type stageSearch struct {
	space       *Space
	givenLevels map[int32]bool
	seen        map[stageState]bool
}

// stageState is a node, and whether the path to it has made its one choice.
type stageState struct {
	at        Set
	hasChosen bool
}

// reachesAlways reports whether a path leads from a node to Always with at most one choice. The region and the given
// variables are free. The choice is any account, any value of a variable with a domain, or a value that the template
// names.
func (search *stageSearch) reachesAlways(from stageState) bool {
	if from.at.isConstant() {
		return from.at == Always
	}
	if search.seen[from] {
		return false
	}
	search.seen[from] = true
	n := search.space.nodes[from.at]
	v := search.space.variables[n.level]
	if v.isAssumed {
		// An assumption is taken as true, which is a flag's only edge.
		return search.reachesAlways(stageState{at: n.edges[0].to, hasChosen: from.hasChosen})
	}
	isChoice := !v.Wide && !search.givenLevels[n.level]
	// No template lists the value of a flag, so it cannot be the choice.
	if isChoice && (from.hasChosen || v.isFlag()) {
		return false
	}
	hasChosen := from.hasChosen || isChoice
	anyValueCounts := !isChoice || v.Place || v.hasDomain()
	if anyValueCounts || v.listsValueWithoutEdge(n) {
		if search.reachesAlways(stageState{at: n.rest, hasChosen: hasChosen}) {
			return true
		}
	}
	for _, e := range n.edges {
		counts := anyValueCounts || v.isListed(e)
		if counts && search.reachesAlways(stageState{at: e.to, hasChosen: hasChosen}) {
			return true
		}
	}
	return false
}

func (v *Variable) isListed(e edge) bool { return v.listed[v.values[e.value]] }

// listsValueWithoutEdge reports whether one of the listed values leads to the rest of a node.
func (v *Variable) listsValueWithoutEdge(n node) bool {
	withEdge := 0
	for _, e := range n.edges {
		if v.isListed(e) {
			withEdge++
		}
	}
	return len(v.listed) > withEdge
}
