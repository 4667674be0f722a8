package judge

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/transform"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// CloudFormation creates before it deletes, so what an old resource holds is still held when a new one asks for it.

// Hold is a resource's claim, in some outcomes.
type Hold struct {
	spec.Claim
	Resource *resolve.Resource
	When     outcome.Set
}

// Tenure is how long the other resource of a clash keeps what it holds.
type Tenure uint8

// The tenures, from the gravest.
const (
	// Keeps is a resource of the head.
	Keeps Tenure = iota
	// UntilCleanUp is one that is deleted or replaced.
	UntilCleanUp
	// Yields is one that gives the thing up in place, which may or may not happen first.
	Yields
)

// Clash is a resource's need of something that another holds.
type Clash struct {
	Change *change.Change
	// Effect is what makes it ask.
	Effect      change.Effect
	Asks, Other Hold
	Tenure      Tenure
}

// side shows a resource to its type's claims.
type side struct {
	u     *Update
	stack *resolve.Stack
	r     *resolve.Resource
	w     *outcome.Walk
}

func (s side) Get(keys ...string) *value.Value {
	if s.r == nil {
		return nil
	}
	return s.u.Sets.Settle(s.w, s.u.Sets.Project(s.r.Properties, keys...))
}

func (s side) Target(v *value.Value) spec.Side {
	if s.r = nil; v.Kind() == value.Ref {
		s.r = s.stack.Resource(v.Text)
	}
	return s
}

// holdKey is the same for claims on the same thing, in the same place.
type holdKey struct {
	noun, family string
	key          uint64
}

// register has the claims of one side.
type register struct {
	byKey map[holdKey][]Hold
	byID  map[string][]holdKey
}

func (u *Update) register(stack *resolve.Stack, services map[string]bool) register {
	all := register{map[holdKey][]Hold{}, map[string][]holdKey{}}
	for _, r := range stack.Resources {
		t := u.Catalog.Lookup(r.Type)
		if !services[serviceOf(r.Type)] || !t.Holds() {
			continue
		}
		u.Sets.Explore(r.Exists, func(w *outcome.Walk) {
			for _, claim := range t.Claims(side{u, stack, r, w}) {
				parts := []*value.Value{r.Template.Parameters[resolve.Region], r.Template.Parameters[resolve.AccountID], value.Literal(r.Node.Get(transform.Binding))}
				for _, part := range claim.Key {
					parts = append(parts, cmp.Or(u.Expand(stack, part), value.NewText(r.Node.Pos, "")))
				}
				// What a macro makes, or a lookup that fails, is nothing that can be compared.
				if whole := value.NewList(r.Node.Pos, parts); !whole.Has(value.HasMacro|value.HasFault) && !claim.Detail.Has(value.HasMacro|value.HasFault) {
					key := holdKey{claim.Noun, claim.Family, whole.Hash()}
					if all.byKey[key] = append(all.byKey[key], Hold{claim, r, w.Now()}); !slices.Contains(all.byID[r.ID], key) {
						all.byID[r.ID] = append(all.byID[r.ID], key)
					}
				}
			}
		})
	}
	return all
}

func serviceOf(name string) string {
	name = spec.Family(name)
	return name[:max(strings.LastIndex(name, "::"), 0)]
}

// Clashes finds, for each changed resource, the gravest of its new claims that another holds.
func (u *Update) Clashes() (found []Clash) {
	services := map[string]bool{}
	for _, c := range u.Changes {
		if c.Head != nil && u.Catalog.Lookup(c.Head.Type).Holds() {
			services[serviceOf(c.Head.Type)] = true
		}
	}
	base, head := u.register(u.Base, services), u.register(u.Head, services)
	reported := map[[2]string]bool{}
	for _, c := range slices.Backward(u.Changes) { // of two new ones, the later is at fault
		var best *Clash
		for _, key := range head.byID[c.ID] {
			const most = 64 // holders of one thing that are tried
			old, now := base.byKey[key], head.byKey[key]
			for _, clash := range u.clashesOf(c, old[:min(len(old), most)], now[:min(len(now), most)]) {
				if (clash.Tenure == UntilCleanUp || !reported[[2]string{clash.Other.Resource.ID, c.ID}]) && (best == nil || clash.Effect.Certain && !best.Effect.Certain) {
					best = &clash
				}
			}
		}
		if best != nil {
			found, reported[[2]string{c.ID, best.Other.Resource.ID}] = append(found, *best), true
		}
	}
	return found
}

// clashesOf holds a change's claims on one key against all others on it.
func (u *Update) clashesOf(c *change.Change, old, now []Hold) (found []Clash) {
	for _, asks := range now {
		if asks.Resource != c.Head || c.Retyped() {
			continue
		}
		for _, e := range u.asking(c, asks, old) {
			add := func(other Hold, tenure Tenure, when outcome.Set, certain bool) {
				if e := e; when != outcome.Never {
					e.When, e.Certain = when, e.Certain && certain && !asks.Unsure && u.Sets.Sure(when)
					found = append(found, Clash{c, e, asks, other, tenure})
				}
			}
			for _, other := range old {
				when, own := u.collides(other, asks, u.Sets.And(e.When, other.When)), other.Resource.ID == c.ID
				leaves := u.leaves(other.Resource)
				switch {
				case own && e.Action == change.Replace && !c.Type.DeletesFirst:
					add(other, UntilCleanUp, when, true)
				case !own:
					add(other, UntilCleanUp, u.Sets.And(when, leaves), true)
					if !slices.ContainsFunc(c.Head.Node.Get("DependsOn").Each(), func(n *template.Node) bool { return n.Text == other.Resource.Name() }) {
						add(other, Yields, u.Sets.Minus(u.Sets.Minus(when, leaves), stillHeld(u.Sets, other, now)), false)
					}
				}
			}
			for _, other := range now {
				if other.Resource != c.Head && (asks.Holder == nil || !asks.Holder.Same(other.Holder)) && overlap(other, asks) {
					when := u.Sets.And(e.When, other.When)
					// Conditions on different parameters may never hold together in a real stack.
					if listed := when == c.Head.Exists || when == other.Resource.Exists || u.Sets.Listed(when, c.Head.Template.Exists()); listed || asks.When == c.Head.Exists {
						add(other, Keeps, when, listed)
					}
				}
			}
		}
	}
	return found
}

// asking lists the effects by which a resource comes to hold something: as a new resource, or by an edit in place.
func (u *Update) asking(c *change.Change, asks Hold, old []Hold) (effects []change.Effect) {
	rest := asks.When
	for _, e := range c.Effects {
		if e.When = u.Sets.And(e.When, rest); e.Action == change.Modify {
			if !strings.HasPrefix(e.Cause.Dotted(), "Properties.") {
				continue
			}
			for _, had := range old {
				if had.Resource.ID == c.ID && had.Detail.Same(asks.Detail) {
					e.When = u.Sets.Minus(e.When, u.same(had.Key, asks.Key, had.When))
				}
			}
			e.Cause = &change.Cause{Path: e.Cause.Path, Pos: u.Blame(c, append([]string{"Properties"}, asks.Path...)...)}
		}
		if e.When != outcome.Never && e.Action != change.Delete {
			if effects = append(effects, e); e.Certain {
				rest = u.Sets.Minus(rest, e.When)
			}
		}
	}
	return effects
}

func overlap(a, b Hold) bool { return a.Clashes == nil || a.Clashes(a.Detail, b.Detail) }

// same gives the outcomes in which values of the base and of the head are surely the same things.
func (u *Update) same(old, now []*value.Value, when outcome.Set) outcome.Set {
	for i := range now {
		certain, possible := u.Differ(old[i], now[i], when)
		when = u.Sets.Minus(when, u.Sets.Or(certain, possible))
	}
	return when
}

// collides gives the outcomes in which a claim of the base is in the way of one of the head.
func (u *Update) collides(old, now Hold, when outcome.Set) outcome.Set {
	if !overlap(old, now) {
		return outcome.Never
	}
	if when = u.same(old.Key, now.Key, when); now.Holder != nil {
		when, _ = u.Differ(old.Holder, now.Holder, when)
	}
	return when
}

// leaves gives the outcomes in which an old resource stays only until the clean-up.
func (u *Update) leaves(r *resolve.Resource) (when outcome.Set) {
	if c := u.Of(r.ID); c != nil {
		for _, e := range c.Effects {
			if e.Action == change.Delete || e.Action == change.Replace && e.Certain && !c.Type.DeletesFirst {
				when = u.Sets.Or(when, e.When)
			}
		}
	}
	return when
}

func stillHeld(al *value.Algebra, old Hold, now []Hold) (when outcome.Set) {
	for _, h := range now {
		if h.Resource.ID == old.Resource.ID && h.Detail.Same(old.Detail) {
			when = al.Or(when, h.When)
		}
	}
	return when
}
