package judge

import (
	"cmp"
	"iter"
	"sync"
)

// Repository is all the stacks of a repository, changed or not. It is safe for concurrent use.
type Repository struct {
	// Visit calls visit once for each stack whose template contains one of the texts. With no texts, it does so for
	// each stack that changes. With baseOnly, the head of each is left out.
	Visit func(texts []string, baseOnly bool, visit func(*Update)) error
	// UnfollowedReads is told of each output that changes or goes, so that its readers are checked too. It lists
	// the calls of Fn::GetStackOutput in the head that may read the output, and that no check follows.
	UnfollowedReads func(stack Place, output string) ([]OutputRead, error)
	// gathered has a function for each type of result of [Gather], which works that result out once.
	gathered sync.Map
}

// Others lists the stacks of a repository for the function that is given to [Gather].
type Others struct {
	stacks *Repository
	// err receives the first error in fetching a stack.
	err *error
}

// Updates gives the stacks whose template contains one of some texts, on either side.
func (o Others) Updates(texts ...string) iter.Seq[*Update] { return o.each(texts, false) }

// Changed gives the stacks that the change touches.
func (o Others) Changed() iter.Seq[*Update] { return o.each(nil, false) }

// Deployed is like Updates, with only the base of each.
func (o Others) Deployed(texts ...string) iter.Seq[*Update] { return o.each(texts, true) }

func (o Others) each(texts []string, baseOnly bool) iter.Seq[*Update] {
	return func(yield func(*Update) bool) {
		// Visit cannot be stopped, so the stacks that come after a break are skipped.
		wantsMore := true
		err := o.stacks.Visit(texts, baseOnly, func(u *Update) {
			if wantsMore {
				wantsMore = yield(u)
			}
		})
		*o.err = cmp.Or(*o.err, err)
	}
}

// Gather gives what a function gathers from the stacks of the repository, such as all that they import.
//
// The function runs once for the whole check, and every stack shares its result. So the result must be plain data.
// It is remembered by its type, so no two functions may have the same type of result.
// If a stack cannot be fetched, the rule that asked fails.
func Gather[T any](p *Pass, gather func(Others) T) T {
	return gatherAbout(p, "", gather)
}

// gatheredKey tells one result of type T from another.
type gatheredKey[T any] struct{ topic string }

// gatherAbout is like [Gather], for a function that has one result for each topic.
func gatherAbout[T any](p *Pass, topic string, gather func(Others) T) T {
	gatherOnce := sync.OnceValues(func() (T, error) {
		var err error
		result := gather(Others{stacks: p.repository, err: &err})
		return result, err
	})
	shared, _ := p.repository.gathered.LoadOrStore(gatheredKey[T]{topic}, gatherOnce)
	result, err := shared.(func() (T, error))()
	p.err = cmp.Or(p.err, err)
	return result
}
