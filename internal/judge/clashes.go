package judge

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file finds the resources that ask for a name or slot which another resource has.
//
// CloudFormation creates new resources first, and deletes old ones in a clean-up at the end. So a new resource
// can clash with one that the head no longer has: a bucket that keeps its BucketName under a new logical ID fails.

// Tenure is how long the other resource of a clash keeps its claim.
type Tenure uint8

// The tenures, from the gravest.
const (
	// Keeps is for a resource that has the claim in the head too.
	Keeps Tenure = iota
	// UntilCleanUp is for a resource that is deleted or replaced.
	UntilCleanUp
	// Yields is for a resource that gives the claim up in place, which may or may not happen first.
	Yields
)

// Clash is a resource's need of something that another resource has.
type Clash struct {
	Change *change.Change
	// Effect is what makes the resource ask, narrowed to the outcomes in which it clashes.
	Effect change.Effect
	// Asks is the changed resource's claim, and Other is the claim that is in its way.
	Asks, Other ResourceClaim
	Tenure      Tenure
}

// Clashes gives at most one clash for each changed resource: its first certain one, or else its first possible one.
func (u *Update) Clashes() []Clash {
	services := u.servicesWithChangedClaims()
	base := u.indexClaims(u.Base, services)
	head := u.indexClaims(u.Head, services)

	var found []Clash
	// blockedBy maps the ID of each resource in found to that of the resource in its way.
	blockedBy := map[string]string{}
	// If two new resources clash, the later one is at fault, so it is looked at first.
	for _, c := range slices.Backward(u.Changes) {
		isReportedFromOtherEnd := func(clash Clash) bool {
			return clash.Tenure != UntilCleanUp && blockedBy[clash.Other.Resource.ID] == c.ID
		}
		clashes := slices.DeleteFunc(u.clashesOf(c, base, head), isReportedFromOtherEnd)
		if len(clashes) == 0 {
			continue
		}
		clash := surestClash(clashes)
		found = append(found, clash)
		blockedBy[c.ID] = clash.Other.Resource.ID
	}
	return found
}

// servicesWithChangedClaims lists the services in which a changed resource may claim something.
// Claims clash only within a service, so the rest need not be indexed.
func (u *Update) servicesWithChangedClaims() map[string]bool {
	services := map[string]bool{}
	for _, c := range u.Changes {
		if c.Head != nil && u.Catalog.Lookup(c.Head.Type).MayHaveClaims() {
			services[serviceOf(c.Head.Type)] = true
		}
	}
	return services
}

func surestClash(clashes []Clash) Clash {
	for _, clash := range clashes {
		if clash.Effect.Certain {
			return clash
		}
	}
	return clashes[0]
}

// request is one effect by which a changed resource asks for a claim.
type request struct {
	change *change.Change
	effect change.Effect
	claim  ResourceClaim
}

// obstacle is a claim that is in the way of a request, in some outcomes, or in none.
type obstacle struct {
	claim   ResourceClaim
	tenure  Tenure
	when    outcome.Set
	certain bool
}

// clashesOf lists every clash of one changed resource.
func (u *Update) clashesOf(c *change.Change, base, head claimIndex) []Clash {
	var found []Clash
	for _, key := range head.keysOf[c.ID] {
		baseClaims := base.on(key)
		headClaims := head.on(key)
		for _, r := range u.requestsOf(c, baseClaims, headClaims) {
			obstacles := u.obstaclesInBase(r, baseClaims, headClaims)
			obstacles = append(obstacles, u.obstaclesInHead(r, headClaims)...)
			for _, o := range obstacles {
				if o.when != outcome.Never {
					found = append(found, u.newClash(r, o))
				}
			}
		}
	}
	return found
}

func (u *Update) newClash(r request, o obstacle) Clash {
	effect := r.effect
	effect.When = o.when
	effect.Certain = effect.Certain && o.certain && !r.claim.Unsure && u.Sets.IsCertain(o.when)
	return Clash{Change: r.change, Effect: effect, Asks: r.claim, Other: o.claim, Tenure: o.tenure}
}

// requestsOf lists the ways in which a changed resource asks for one key: as a new resource, as a replacement,
// or by an edit in place.
func (u *Update) requestsOf(c *change.Change, baseClaims, headClaims []ResourceClaim) []request {
	var requests []request
	for _, claim := range headClaims {
		if claim.Resource != c.Head || c.Retyped() {
			continue
		}
		// The effects come worst first. Where a certain one asks for the claim, the later ones add nothing.
		remaining := claim.When
		for _, effect := range c.Effects {
			effect.When = u.Sets.And(effect.When, remaining)
			if effect.Action == change.Modify {
				effect = u.askingInPlace(c, effect, claim, baseClaims)
			}
			if effect.When == outcome.Never || effect.Action == change.Delete {
				continue
			}
			requests = append(requests, request{change: c, effect: effect, claim: claim})
			if effect.Certain {
				remaining = u.Sets.Minus(remaining, effect.When)
			}
		}
	}
	return requests
}

// askingInPlace narrows an edit in place to the outcomes in which the resource did not have the claim already,
// and points it at the property that makes the claim. An edit outside Properties asks in no outcome.
func (u *Update) askingInPlace(c *change.Change, edit change.Effect, claim ResourceClaim, baseClaims []ResourceClaim) change.Effect {
	if !strings.HasPrefix(edit.Cause.Dotted(), "Properties.") {
		edit.When = outcome.Never
		return edit
	}
	for _, old := range baseClaims {
		if old.Resource.ID == c.ID && old.Detail.Same(claim.Detail) {
			alreadyClaimed := u.whereEqual(old.Key, claim.Key, old.When)
			edit.When = u.Sets.Minus(edit.When, alreadyClaimed)
		}
	}
	claimPath := append([]string{"Properties"}, claim.Path...)
	edit.Cause = &change.Cause{Path: edit.Cause.Path, Pos: u.Blame(c, claimPath...)}
	return edit
}

// obstaclesInBase lists the claims of the base that may not be given up by the time of a request.
func (u *Update) obstaclesInBase(r request, baseClaims, headClaims []ResourceClaim) []obstacle {
	var obstacles []obstacle
	for _, old := range baseClaims {
		collides := u.whereCollides(old, r.claim, u.Sets.And(r.effect.When, old.When))

		if old.Resource.ID == r.change.ID {
			// A replacement is created while the resource that it replaces still exists.
			if r.effect.Action == change.Replace && !r.change.Type.DeletesFirst {
				obstacles = append(obstacles, obstacle{claim: old, tenure: UntilCleanUp, when: collides, certain: true})
			}
			continue
		}

		cleanedUp := u.Sets.And(collides, u.whereCleanedUp(old.Resource))
		obstacles = append(obstacles, obstacle{claim: old, tenure: UntilCleanUp, when: cleanedUp, certain: true})

		// A resource that gives its claim up in place is sure to do so first only if DependsOn says so.
		if !dependsOn(r.change.Head, old.Resource) {
			staysInStack := u.Sets.Minus(collides, cleanedUp)
			givenUp := u.Sets.Minus(staysInStack, u.whereStillClaimed(old, headClaims))
			obstacles = append(obstacles, obstacle{claim: old, tenure: Yields, when: givenUp})
		}
	}
	return obstacles
}

// obstaclesInHead lists the claims that other resources of the head make on the same thing as a request.
func (u *Update) obstaclesInHead(r request, headClaims []ResourceClaim) []obstacle {
	asker := r.change.Head
	var obstacles []obstacle
	for _, other := range headClaims {
		if other.Resource == asker {
			continue
		}
		mayShare := r.claim.Holder != nil && r.claim.Holder.Same(other.Holder)
		if mayShare || !other.overlaps(r.claim) {
			continue
		}
		both := u.Sets.And(r.effect.When, other.When)

		// Conditions on different parameters may never be true together in a real stack. The clash is certain if
		// it happens wherever one of the two resources exists, or for a value that the template itself lists.
		isUnavoidable := both == asker.Exists || both == other.Resource.Exists
		certain := isUnavoidable || u.Sets.Listed(both, asker.Template.Exists())
		alwaysAsks := r.claim.When == asker.Exists
		if certain || alwaysAsks {
			obstacles = append(obstacles, obstacle{claim: other, tenure: Keeps, when: both, certain: certain})
		}
	}
	return obstacles
}

func dependsOn(r, other *resolve.Resource) bool {
	for _, name := range r.Node.Get("DependsOn").Each() {
		if name.Text == other.Name() {
			return true
		}
	}
	return false
}

// whereEqual gives the outcomes, within some, in which each value of the base surely equals its match in the head.
func (u *Update) whereEqual(base, head []*value.Value, within outcome.Set) outcome.Set {
	for i := range head {
		differs, mayDiffer := u.Differ(base[i], head[i], within)
		within = u.Sets.Minus(within, u.Sets.Or(differs, mayDiffer))
	}
	return within
}

// whereCollides gives the outcomes, within some, in which a claim of the base is in the way of one of the head.
func (u *Update) whereCollides(base, head ResourceClaim, within outcome.Set) outcome.Set {
	if !base.overlaps(head) {
		return outcome.Never
	}
	sameKey := u.whereEqual(base.Key, head.Key, within)
	if head.Holder == nil {
		return sameKey
	}
	// Claims with the same holder share the thing.
	otherHolder, _ := u.Differ(base.Holder, head.Holder, sameKey)
	return otherHolder
}

// whereCleanedUp gives the outcomes in which a resource of the base stays until the clean-up, and goes then.
func (u *Update) whereCleanedUp(r *resolve.Resource) outcome.Set {
	c := u.Of(r.ID)
	if c == nil {
		return outcome.Never
	}
	when := outcome.Never
	for _, effect := range c.Effects {
		outlivesItsReplacement := effect.Action == change.Replace && effect.Certain && !c.Type.DeletesFirst
		if effect.Action == change.Delete || outlivesItsReplacement {
			when = u.Sets.Or(when, effect.When)
		}
	}
	return when
}

// whereStillClaimed gives the outcomes in which a resource makes its claim of the base in the head too.
func (u *Update) whereStillClaimed(old ResourceClaim, headClaims []ResourceClaim) outcome.Set {
	when := outcome.Never
	for _, claim := range headClaims {
		if claim.Resource.ID == old.Resource.ID && claim.Detail.Same(old.Detail) {
			when = u.Sets.Or(when, claim.When)
		}
	}
	return when
}
