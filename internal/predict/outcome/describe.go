package outcome

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

// The sizes of a description, in bytes.
const (
	// maxDescription lets it fit on a line.
	maxDescription = 90
	// maxShortened leaves room for " and " before a clause and " and more" after it.
	maxShortened = maxDescription - 15
	// maxCutClause is what is kept of a clause that is too long by itself.
	maxCutClause = maxDescription - 20
)

// maxAlternatives is how many values of one variable a description spells out.
const maxAlternatives = 3

// Name lets descriptions call a set by the name of a condition. The first name stays.
func (s *Space) Name(set Set, name string) {
	if _, ok := s.names[set]; !ok {
		s.names[set] = name
	}
}

// Describe names one outcome of the set in words, such as `IsProd is true (Env is "prod")`.
// It gives "" for Always and Never.
func (s *Space) Describe(set Set) string {
	if set.isConstant() {
		return ""
	}
	clauses := s.clausesOf(set)
	text := strings.Join(clauses, " and ")
	condition := s.conditionOf(set)
	switch {
	case condition != "" && len(condition)+len(text) < maxDescription:
		return condition + " (" + text + ")"
	case condition != "":
		return condition
	case len(text) <= maxDescription:
		return text
	default:
		return shorten(clauses)
	}
}

// clausesOf follows one path from a set to Always, and gives a clause for each variable on it, the oldest first.
func (s *Space) clausesOf(set Set) []string {
	var clauses []string
	for set != Always {
		n := s.nodes[set]
		set = n.branchToDescribe()
		clauses = append(clauses, s.variables[n.level].describe(n, set))
	}
	slices.Reverse(clauses)
	return clauses
}

// conditionOf says which named condition is true, or false, in just the outcomes of a set. It gives "" if none is.
func (s *Space) conditionOf(set Set) string {
	opposite := s.Not(set)
	if name, ok := s.names[set]; ok {
		return name + " is true"
	}
	if name, ok := s.names[opposite]; ok {
		return name + " is false"
	}
	return ""
}

// shorten joins as many clauses as fit, the shortest first.
func shorten(clauses []string) string {
	slices.SortStableFunc(clauses, func(a, b string) int { return len(a) - len(b) })
	text := clauses[0]
	if len(text) > maxDescription {
		text = strings.ToValidUTF8(text[:maxCutClause], "") + "..."
	}
	for _, clause := range clauses[1:] {
		if len(text)+len(clause) > maxShortened {
			return text + " and more"
		}
		text += " and " + clause
	}
	return text
}

// branchToDescribe picks Always, which needs no more clauses, if a value leads there.
// Otherwise it picks the first branch that is not Never.
func (n node) branchToDescribe() Set {
	leadsToAlways := slices.ContainsFunc(n.edges, func(e edge) bool { return e.to == Always })
	if leadsToAlways || n.rest == Always {
		return Always
	}
	for _, e := range n.edges {
		if e.to != Never {
			return e.to
		}
	}
	return n.rest
}

// describe says which values of v lead from n to the branch.
func (v *Variable) describe(n node, branch Set) string {
	var leading, withEdges []string
	for _, e := range n.edges {
		withEdges = append(withEdges, v.values[e.value])
		if e.to == branch {
			leading = append(leading, v.values[e.value])
		}
	}
	// The rest of a Domain can be spelt out. The rest of all texts cannot, so it is described by what it is not.
	if branch == n.rest && v.hasDomain() {
		hasEdge := func(value string) bool { return slices.Contains(withEdges, value) }
		leading = slices.DeleteFunc(slices.Clone(v.values), hasEdge)
	}
	switch {
	case v.isFlag() && leading[0] == yes:
		return v.Name
	case v.isFlag():
		return v.negation
	case v.Secret:
		return v.Name + " has a certain value"
	case len(leading) == 0:
		return v.Name + " is not " + v.alternatives(withEdges)
	default:
		return v.Name + " is " + v.alternatives(leading)
	}
}

// alternatives writes values as `"a", "b", "c" or 2 more`.
func (v *Variable) alternatives(values []string) string {
	var words []string
	for _, value := range values[:min(len(values), maxAlternatives)] {
		words = append(words, v.quote(value))
	}
	if len(values) > maxAlternatives {
		words = append(words, fmt.Sprintf("%d more", len(values)-maxAlternatives))
	}
	if len(words) == 1 {
		return words[0]
	}
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// Conceal keeps one of the variable's values out of descriptions.
func (v *Variable) Conceal(value string) {
	if v.concealed == nil {
		v.concealed = map[string]bool{}
	}
	v.concealed[value] = true
}

// quote writes one of the variable's values, unless it may be a secret.
func (v *Variable) quote(value string) string {
	place := secret.Called(v.Name)
	if v.hasDomain() { // A list of allowed values is a menu, whatever the parameter is called.
		place = secret.Place{}
	}
	isConcealed := value != "" && v.concealed[value]
	if isConcealed || place.Hides(value) {
		return secret.Hidden
	}
	return strconv.Quote(value)
}
