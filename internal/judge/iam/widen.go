package iam

import (
	"iter"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Gain is access that one set of statements gives and an earlier one did not.
type Gain struct {
	// Statement holds one action, resource and principal. If it is a Deny, it is one that no longer holds.
	Statement
	// Loosened names the condition key that is all that stood in the way, if that is so.
	Loosened string
	// Another is set if that condition now holds for another value, and not for a wider one.
	Another bool
	// Edited is where the part that is new was written.
	Edited template.Pos
}

// Widened lists what head allows that base did not, and what base denied that
// head does not. If a request goes from denied to allowed, the list is not empty.
func (e *Engine) Widened(space *outcome.Space, base, head []Statement) []Gain {
	const most = 5000 // ReadOnlyAccess has half as many actions
	var gains []Gain
	baseAllows, baseDenies := byEffect(base)
	headAllows, headDenies := byEffect(head)
	collect := func(statements, former, others []Statement) {
		for _, s := range statements {
			if slices.ContainsFunc(former, func(other Statement) bool { return e.afford("", "") && same(s, other) }) {
				continue
			}
			for part := range parts(s) {
				if e.Spent() || len(gains) >= most {
					return
				}
				if part.When = e.uncovered(space, part, former); part.When != outcome.Never {
					part.When = e.uncovered(space, part, others)
				}
				if part.When != outcome.Never {
					gains = append(gains, e.explain(part, former))
				}
			}
		}
	}
	collect(headAllows, baseAllows, headDenies)
	collect(baseDenies, headDenies, nil)
	return gains
}

// Uncovered reports whether the statements of the same effect, together, leave out some of s.
func (e *Engine) Uncovered(space *outcome.Space, s Statement, statements []Statement) bool {
	alike := slices.DeleteFunc(slices.Clone(statements), func(other Statement) bool { return other.Deny != s.Deny })
	for part := range parts(s) {
		if e.Spent() || e.uncovered(space, part, alike) != outcome.Never {
			return !e.Spent()
		}
	}
	return false
}

// Mentions reports whether a statement's Action or NotAction takes in an action.
func (e *Engine) Mentions(s Statement, action string) bool {
	return e.in(action, s.Actions, strings.ToLower) == yes
}

func byEffect(statements []Statement) (allows, denies []Statement) {
	for _, s := range statements {
		if s.Deny {
			denies = append(denies, s)
		} else {
			allows = append(allows, s)
		}
	}
	return allows, denies
}

func same(a, b Statement) bool {
	texts := func(x, y []Pattern) bool {
		return slices.EqualFunc(x, y, func(p, q Pattern) bool { return p.Text == q.Text })
	}
	element := func(x, y Patterns) bool { return x.Not == y.Not && texts(x.List, y.List) }
	return a.When == b.When && element(a.Resources, b.Resources) && element(a.Actions, b.Actions) && element(a.Principals, b.Principals) &&
		slices.EqualFunc(a.Conditions, b.Conditions, func(x, y Condition) bool {
			return x.Key == y.Key && x.operator == y.operator && x.ifExists == y.ifExists && x.qualifier == y.qualifier && texts(x.Values, y.Values)
		})
}

// parts takes a statement apart, so that how its entries are grouped makes no difference.
func parts(s Statement) iter.Seq[Statement] {
	return func(yield func(Statement) bool) {
		alternatives := conditionCases(s.Conditions)
		for _, principal := range s.Principals.each() {
			for _, resource := range s.Resources.each() {
				for _, action := range s.Actions.each() {
					for _, conditions := range alternatives {
						part := s
						part.Actions, part.Resources, part.Principals, part.Conditions = action, resource, principal, conditions
						if !yield(part) {
							return
						}
					}
				}
			}
		}
	}
}

func (p Patterns) each() []Patterns {
	if p.Not {
		return []Patterns{p}
	}
	singles := make([]Patterns, len(p.List))
	for i := range p.List {
		singles[i].List = p.List[i : i+1]
	}
	return singles
}

// conditionCases splits conditions that hold if any one of their values does.
func conditionCases(conditions []Condition) [][]Condition {
	const most = 64
	cases := [][]Condition{conditions}
	for i, c := range conditions {
		if c.negated || c.qualifier == "ForAllValues" || len(c.Values) < 2 || len(cases)*len(c.Values) > most {
			continue
		}
		var next [][]Condition
		for _, whole := range cases {
			for j := range c.Values {
				one := slices.Clone(whole)
				one[i].Values = c.Values[j : j+1]
				next = append(next, one)
			}
		}
		cases = next
	}
	return cases
}

// uncovered gives the outcomes of part in which none of the statements takes it all in.
func (e *Engine) uncovered(space *outcome.Space, part Statement, statements []Statement) outcome.Set {
	when := part.When
	e.afford("", "")
	for _, s := range statements {
		if when == outcome.Never || e.Spent() {
			break
		}
		if e.Reaches(s, part) && e.unmet(s, part) == nil {
			when = space.Minus(when, s.When)
		}
	}
	return when
}

// Reaches reports whether s takes in the one action, resource and principal of part, whatever their conditions.
func (e *Engine) Reaches(s, part Statement) bool {
	return e.contains(s.Actions, part.Actions, strings.ToLower) && e.contains(s.Resources, part.Resources, asIs) && e.contains(s.Principals, part.Principals, asIs)
}

// unmet gives a condition of s that part's conditions do not guarantee, or nil.
func (e *Engine) unmet(s, part Statement) *Condition {
	for i, needed := range s.Conditions {
		if !slices.ContainsFunc(part.Conditions, func(given Condition) bool { return !e.afford("", "") || e.implies(given, needed) }) {
			return &s.Conditions[i]
		}
	}
	return nil
}

// takesIn reports whether c holds for some value that one of the conditions names.
func (e *Engine) takesIn(c Condition, conditions []Condition) bool {
	for _, other := range conditions {
		for i, values := 0, other.Values; i < len(values); i++ {
			if other.Values = values[i : i+1]; e.implies(other, c) {
				return true
			}
		}
	}
	return false
}

// explain finds which part of a gain is new, by looking for a former statement that differs in that alone.
func (e *Engine) explain(part Statement, former []Statement) Gain {
	gain := Gain{Statement: part, Edited: part.Pos}
	at := func(p Patterns) template.Pos {
		if len(p.List) == 0 {
			return part.Pos
		}
		return p.List[0].Pos
	}
	for _, s := range former {
		action, resource := e.contains(s.Actions, part.Actions, strings.ToLower), e.contains(s.Resources, part.Resources, asIs)
		switch principal := e.contains(s.Principals, part.Principals, asIs); {
		case action && resource && principal:
			gain.Edited = part.Pos
			if unmet := e.unmet(s, part); unmet != nil {
				gain.Loosened = unmet.Key
			}
			for _, c := range part.Conditions {
				if strings.EqualFold(c.Key, gain.Loosened) {
					gain.Edited = at(Patterns{List: c.Values})
					gain.Another = !c.negated && !c.holdsWhenAbsent() && !slices.ContainsFunc(former, func(other Statement) bool {
						return e.afford("", "") && e.Reaches(other, part) && e.takesIn(c, other.Conditions)
					})
				}
			}
			return gain
		case action && resource:
			gain.Edited = at(part.Principals)
		case resource && principal:
			gain.Edited = at(part.Actions)
		case action && principal:
			gain.Edited = at(part.Resources)
		}
	}
	return gain
}
