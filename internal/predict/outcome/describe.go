package outcome

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

// Name lets descriptions call a set by the name of a condition. The first name stays.
func (s *Space) Name(set Set, name string) {
	if _, ok := s.names[set]; !ok {
		s.names[set] = name
	}
}

// Describe names one outcome of the set in words, or gives "" for Always.
func (s *Space) Describe(set Set) string {
	if set == Never || set == Always {
		return ""
	}
	const room = 90 // bytes, so that it fits on a line
	var clauses []string
	for at := set; at != Always; {
		n := s.nodes[at]
		at = n.next()
		clauses = append(clauses, s.variables[n.level].describe(n, at))
	}
	slices.Reverse(clauses)
	text := strings.Join(clauses, " and ")
	for truth, named := range []Set{s.Not(set), set} {
		if name, ok := s.names[named]; ok && (truth == 1 || s.names[set] == "") {
			if name += " is " + strconv.FormatBool(truth == 1); len(name)+len(text) < room {
				name += " (" + text + ")"
			}
			return name
		}
	}
	if len(text) <= room {
		return text
	}
	slices.SortStableFunc(clauses, func(a, b string) int { return len(a) - len(b) })
	text = clauses[0]
	if len(text) > room {
		text = strings.ToValidUTF8(text[:room-20], "") + "..."
	}
	for _, clause := range clauses[1:] {
		if len(text)+len(clause) > room-15 {
			return text + " and more"
		}
		text += " and " + clause
	}
	return text
}

// next picks the branch to describe: one that settles the matter, if any does.
func (n node) next() Set {
	next := n.rest
	for _, e := range slices.Backward(n.edges) {
		if next != Always && e.to != Never {
			next = e.to
		}
	}
	return next
}

// describe says which values of v lead from n to the branch.
func (v *Variable) describe(n node, branch Set) string {
	var leading, listed []string
	for _, e := range n.edges {
		listed = append(listed, v.values[e.value])
		if e.to == branch {
			leading = append(leading, v.values[e.value])
		}
	}
	if branch == n.rest && len(v.Domain) > 0 {
		leading = slices.DeleteFunc(slices.Clone(v.values), func(value string) bool { return slices.Contains(listed, value) })
	}
	switch {
	case v.otherwise != "" && leading[0] == "yes":
		return v.Name
	case v.otherwise != "":
		return v.otherwise
	case v.Secret:
		return v.Name + " has a certain value"
	case len(leading) == 0:
		return v.Name + " is not " + v.alternatives(listed)
	}
	return v.Name + " is " + v.alternatives(leading)
}

// Conceal keeps one of the variable's values out of descriptions.
func (v *Variable) Conceal(value string) {
	if v.concealed == nil {
		v.concealed = map[string]bool{}
	}
	v.concealed[value] = true
}

func (v *Variable) quote(value string) string {
	place := secret.Called(v.Name)
	if len(v.Domain) > 0 { // A list of allowed values is a menu, whatever the parameter is called.
		place = secret.Place{}
	}
	if value != "" && v.concealed[value] || place.Hides(value) {
		return secret.Hidden
	}
	return strconv.Quote(value)
}

func (v *Variable) alternatives(values []string) string {
	const most = 3
	var words []string
	for _, value := range values[:min(len(values), most)] {
		words = append(words, v.quote(value))
	}
	if len(values) > most {
		words = append(words, fmt.Sprintf("%d more", len(values)-most))
	}
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " or " + words[last]
	}
	return words[0]
}
