package judge

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/access"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// MoveKind is a way in which a stack's two sides may fail to be the same stack.
type MoveKind uint8

// The kinds of move.
const (
	Stays MoveKind = iota
	// Guessed is a pairing that the files do not settle.
	Guessed
	// OutOfSight is a stack that later changes will not be checked for, or not with its values.
	OutOfSight
	// Relabelled is a new name in the configuration, which may or may not be a real one.
	Relabelled
	// Relocated is a new real name, account or region.
	Relocated
)

// Move is what the search for stacks made of one stack.
type Move struct {
	Kind MoveKind
	// Cause is a clause that says what changes, and Pos is where.
	Cause string
	Pos   template.Pos
	// Unsure is set if part of a real name is not known.
	Unsure bool
	// Former is the old stack, compared with none.
	Former *Update
}

// Stores lists the durable stores of the old stack, each as if the stack were deleted.
func (m Move) Stores() []*change.Change {
	return slices.DeleteFunc(slices.Clone(m.Former.Changes), func(c *change.Change) bool { return !IsDurable(c) })
}

// IsDurable reports whether a resource of the base has data of its own that is meant to last.
func IsDurable(c *change.Change) bool {
	return c.Type.Store != nil && c.Type.Store.Durable && c.HoldsData != outcome.Never
}

// Arrival is a store that a change adds to some stack.
type Arrival struct {
	Place
	ID, Name, Family string
	Settings         *value.Value
}

// ArrivalOf finds the new store in another stack that a removed one seems to become.
func (p *Pass) ArrivalOf(old *resolve.Resource) (Arrival, bool) {
	leaves := map[*value.Value]map[uint64]bool{}
	for _, a := range Survey(p, findArrivals) {
		same := a.Name == old.Name() && alike(leaves, a.Settings, old.Properties) || a.Settings.Same(old.Properties) && p.isNamed(old)
		if same && a.Family == spec.Family(old.Type) && a.Template != p.Template && p.MayBeBeside(a.Place) {
			return a, true
		}
	}
	return Arrival{}, false
}

func (u *Update) isNamed(r *resolve.Resource) bool {
	_, named := u.IdentityOf(r)
	return named != outcome.Never
}

// MayBeBeside reports whether two stacks could be in the same account and region.
func (p Place) MayBeBeside(other Place) bool {
	differ := func(x, y string) bool { return x != "" && y != "" && x != y }
	return !differ(p.Region, other.Region) && !differ(p.Account, other.Account)
}

// MayBeSame reports whether two places could be one stack. A template with unknown values may be any of its stacks.
func (p Place) MayBeSame(other Place) bool {
	bothDeclared := p.IsDeclared && other.IsDeclared
	return p.Template == other.Template && (p.Name == other.Name || !bothDeclared)
}

// Nearness counts what the homes of two stacks have in common, such as an environment's folder.
func (p Place) Nearness(other Place) int {
	steps := strings.Split(other.Home, "/")
	return len(slices.DeleteFunc(strings.Split(p.Home, "/"), func(step string) bool { return !slices.Contains(steps, step) }))
}

func findArrivals(others Others) []Arrival {
	var all []Arrival
	for u := range others.Changed() {
		for _, c := range u.Changes {
			if c.Base == nil && c.Type.Store != nil && !access.IsRestored(c.Head) {
				all = append(all, Arrival{u.Place, c.ID, c.Head.Name(), spec.Family(c.Type.Name), c.Head.Properties})
			}
		}
	}
	return all
}
