package judge

import (
	"cmp"
	"iter"
	"sync"
)

// Fleet is all the stacks of a repository, changed or not. It is safe for concurrent use.
type Fleet struct {
	// Visit calls visit once for each stack whose template holds one of some texts, or for each that changes if there are none. With baseOnly, the head is left out.
	Visit   func(texts []string, baseOnly bool, visit func(*Update)) error
	surveys sync.Map
}

// Others gives a survey the stacks of a fleet.
type Others struct {
	fleet *Fleet
	err   *error
}

// Updates gives the stacks whose template holds one of some texts, on either side.
func (o Others) Updates(texts ...string) iter.Seq[*Update] { return o.each(texts, false) }

// Changed gives the stacks that the change touches.
func (o Others) Changed() iter.Seq[*Update] { return o.each(nil, false) }

// Deployed is like Updates, with only the base of each.
func (o Others) Deployed(texts ...string) iter.Seq[*Update] { return o.each(texts, true) }

func (o Others) each(texts []string, baseOnly bool) iter.Seq[*Update] {
	return func(yield func(*Update) bool) {
		more := true
		*o.err = cmp.Or(*o.err, o.fleet.Visit(texts, baseOnly, func(u *Update) { more = more && yield(u) }))
	}
}

// Survey gives what a function gathers from the other stacks. It runs once for all
// the stacks of a check, so its result must be plain data, of a type that no other survey has.
func Survey[T any](p *Pass, gather func(Others) T) T {
	once, _ := p.fleet.surveys.LoadOrStore((*T)(nil), sync.OnceValues(func() (result T, err error) {
		result = gather(Others{p.fleet, &err})
		return result, err
	}))
	result, err := once.(func() (T, error))()
	p.err = cmp.Or(p.err, err)
	return result
}
