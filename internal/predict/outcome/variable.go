package outcome

// Variable is something unknown that outcomes differ on. A flag is a variable that is only true or false.
type Variable struct {
	// Name is how a message calls it. For a flag, it is the statement that the flag is true.
	Name string
	// Domain lists its only values; without one it may be any text.
	Domain []string
	// Secret keeps its values out of descriptions.
	Secret bool
	// Allows, if not nil, reports whether it can have a value.
	Allows func(string) bool
	// Place is set for the account and the region, which a template serves many of without listing them.
	Place bool
	// Wide is set for a place such as the region, in any of which a stage may run.
	Wide bool

	// listed has the values that the template names, and concealed those that no description may show.
	listed    map[string]bool
	concealed map[string]bool

	// negation is the statement that a flag is false. Other variables have none.
	negation string
	// isAssumed is set for a flag from Assume, and isGuess for one from GiveUp.
	isAssumed, isGuess bool

	// The rest are set when a Space first uses the variable.

	level int32
	// values has the Domain, or else each value that has been asked about. index gives their places in it.
	values []string
	index  map[string]int32
}

// The values of a flag.
const (
	yes = "yes"
	no  = "no"
)

func newFlag(statement, negation string) *Variable {
	return &Variable{Name: statement, negation: negation, Domain: []string{yes, no}}
}

func (v *Variable) isFlag() bool { return v.negation != "" }

func (v *Variable) hasDomain() bool { return len(v.Domain) > 0 }

// intern gives a value an index, unless it has one.
func (v *Variable) intern(value string) {
	if _, ok := v.index[value]; ok {
		return
	}
	v.index[value] = int32(len(v.values))
	v.values = append(v.values, value)
}

// Is gives the outcomes in which v has the value.
func (s *Space) Is(v *Variable, value string) Set {
	if v.Allows != nil && !v.Allows(value) {
		return Never
	}
	if s.Listing {
		v.List(value)
	}
	if v.index == nil {
		s.declare(v)
	}
	if !v.hasDomain() {
		v.intern(value)
	}
	i, isAllowed := v.index[value]
	if !isAllowed {
		return Never
	}
	isLastOfDomain := v.hasDomain() && int(i) == len(v.values)-1
	if !isLastOfDomain {
		return s.setOf(v.level, []edge{{value: i, to: Always}}, Never)
	}
	// The last value is written as "none of the others". With an edge of its own, one set would have two forms.
	others := make([]edge, i)
	for other := range i {
		others[other] = edge{value: other, to: Never}
	}
	return s.setOf(v.level, others, Always)
}

// declare adds a variable to the space. It goes on top, so that extending a long condition does not rebuild it.
func (s *Space) declare(v *Variable) {
	v.level = int32(len(s.variables))
	v.index = map[string]int32{}
	s.variables = append(s.variables, v)
	for _, allowed := range v.Domain {
		v.intern(allowed)
	}
}

// Flag makes a new flag, and gives the outcomes in which it is true. The two texts describe it as true and as false.
func (s *Space) Flag(statement, negation string) Set {
	return s.Is(newFlag(statement, negation), yes)
}

// Assume is like Flag, for something that is true for all we can see.
// What happens only if it is false is no more than possible.
func (s *Space) Assume(statement, negation string) Set {
	flag := newFlag(statement, negation)
	flag.isAssumed = true
	set := s.Is(flag, yes)
	s.assumed = s.And(s.assumed, set)
	return set
}

// GiveUp gives a new guess, to stand in for a set that costs too much to work out.
func (s *Space) GiveUp() Set {
	const name = "a condition too large to search"
	s.gaveUp = true
	flag := newFlag(name+" holds", name+" does not hold")
	flag.isGuess = true
	return s.Is(flag, yes)
}
