package spec

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// HarmKind is a way in which an update does harm, beside replacing or deleting a store.
type HarmKind uint8

// The kinds of harm.
const (
	Expires HarmKind = iota
	Unprotects
	LosesIdentity
	Interrupts
	Exposes
	// Destroys is data that goes with something that is no store, and Strands data that is left behind by it.
	Destroys
	Strands
	Fails
)

// Trigger is a set of the things that can happen to a resource.
type Trigger uint8

// The triggers of a harm.
const (
	// Edited is an edit in place, at the harm's path.
	Edited Trigger = 1 << iota
	// Removed and Replaced count only if the old resource is not retained.
	Removed
	Replaced
	// Created is an addition, or the new resource of a replacement.
	Created

	Leaves = Removed | Replaced
)

// Harm is a fact about damage that an update can do, such as a shorter retention period that deletes logs.
type Harm struct {
	Kind HarmKind
	On   Trigger
	// Path is what is edited. Without one, any edit counts.
	Path Path
	// Says completes "it will ...", or for Fails is a clause that says why.
	// A Hit's Amount takes the place of its part in braces, as in "lose events older than {the new period}".
	Says, Advice string
	Source       Source

	// row is the line of a service's table that it comes from.
	row harm
}

// harm is a line of a service's table: the same Harm for each of some paths of each of some types.
type harm struct {
	types, paths string
	// on is Edited unless it is given.
	on Trigger
	// absent is the value that a missing property has, and removal what taking the property out does.
	absent  string
	removal removal
	// when is the direction that harms. Without one, any does.
	when         direction
	says, advice string
	source       Source
	// unsure is set if the evidence is old or thin.
	unsure bool
	weight Weight
}

// removal is what taking a property out of the template does.
type removal uint8

const (
	// resets gives the property its default again.
	resets removal = iota //nolint:unused // It is the zero value, so rows leave it out.
	// changesNothing leaves the setting as it was.
	changesNothing
	// mayReset is for a property of which it is not known which of the two happens.
	mayReset
)

// Weight is how a harm compares with others of its kind.
type Weight uint8

// The weights of a harm.
const (
	Usual Weight = iota
	// Lesser never blocks, and Slight is only worth a mention.
	Lesser
	Slight
)

// Hit is a harm that an update does. The zero Hit is none.
type Hit struct {
	Found, Unsure bool
	Weight        Weight
	// Amount says how much is at stake.
	Amount string
}

// Judge says whether an edit does the harm.
func (h *Harm) Judge(e Edit) Hit {
	isTakenOut := h.Path != nil && e.New == nil
	if isTakenOut && h.row.removal == changesNothing {
		return Hit{}
	}
	if h.row.absent != "" {
		e.Old = cmp.Or(e.Old, text(h.row.absent))
		e.New = cmp.Or(e.New, text(h.row.absent))
	}
	if e.Old.Kind() == value.Void || e.New.Kind() == value.Void {
		return Hit{}
	}
	hit := Hit{Found: true}
	if h.row.when != nil {
		hit = h.row.when(e)
	}
	if !hit.Found {
		return Hit{}
	}
	hasThinEvidence := h.row.unsure || h.Source == inferred
	mayChangeNothing := isTakenOut && h.row.removal == mayReset
	hit.Unsure = hit.Unsure || hasThinEvidence || mayChangeNothing
	hit.Weight = max(hit.Weight, h.row.weight)
	return hit
}

// Describe gives Says, with the amount if there is one.
func (h *Harm) Describe(amount string) string {
	before, rest, _ := strings.Cut(h.Says, "{")
	general, after, _ := strings.Cut(rest, "}")
	return before + cmp.Or(amount, general) + after
}

// harms adds rows of one kind.
func (s *service) harms(kind HarmKind, rows ...harm) {
	for _, r := range rows {
		paths := parsePaths(r.paths)
		if paths == nil {
			// The row is about the whole resource, so it gives one Harm with no Path.
			paths = []Path{nil}
		}
		s.each(r.types, func(c *curated) {
			for _, path := range paths {
				c.harms = append(c.harms, &Harm{
					Kind:   kind,
					On:     cmp.Or(r.on, Edited),
					Path:   path,
					Says:   r.says,
					Advice: r.advice,
					Source: r.source.forType(c.name),
					row:    r,
				})
			}
		})
	}
}
