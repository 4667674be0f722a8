package resolve

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// Reach is where a StackSet deploys. A stack's account and region are unknowns
// like any other, so dropping one deletes the resources in those outcomes.
type Reach struct {
	// Set is the outcomes in which the account and the region are among the targets.
	Set outcome.Set
	// Accounts, Units and Regions are the targets as written, once each. One that is not known may stand for many.
	Accounts, Units, Regions []*value.Value

	account, region *value.Value
	// groups has each entry of StackInstancesGroup, with the outcomes that it deploys to.
	groups []value.Case
	// mayOverlap has an entry for the hash of every target: the outcomes in which it is listed and may cover the same
	// stacks as another. That is never so of a known account or region.
	mayOverlap map[uint64]outcome.Set
}

// reach works out where a StackSet deploys.
func (r *resolver) reach(owner *Resource) *Reach {
	reach := &Reach{
		account:    unknownOf(owner, "account"),
		region:     unknownOf(owner, "region"),
		mayOverlap: map[uint64]outcome.Set{},
	}
	groups := r.al.Project(owner.Properties, "StackInstancesGroup")
	for _, group := range r.al.Elements(groups, outcome.Always) {
		set := groupReader{al: r.al, owner: owner, reach: reach, group: group}.read()
		reach.Set = r.al.Or(reach.Set, set)
		reach.groups = append(reach.groups, value.Case{When: set, Value: group.Value})
	}

	var old *Reach
	if oldOwner := r.inBase(owner); oldOwner != nil {
		old = oldOwner.Reach
	}
	// A StackSet that starts with no groups gets its stacks outside the template, so they may be anywhere.
	if len(cmp.Or(old, reach).groups) == 0 {
		reach.Set = outcome.Always
	} else if old != nil {
		r.assumeStillCovered(owner, old, reach)
	}
	return reach
}

func unknownOf(owner *Resource, what string) *value.Value {
	return value.NewUnknown(owner.Node.Pos, "the "+what+" of "+owner.ID)
}

// groupReader adds the targets of one entry of StackInstancesGroup to a Reach.
type groupReader struct {
	al    *value.Algebra
	owner *Resource
	reach *Reach
	group value.Case
}

// read gives the outcomes that the group deploys to.
func (g groupReader) read() outcome.Set {
	accounts := g.readTargets(g.reach.account, g.deploymentTarget("Accounts"), &g.reach.Accounts)
	inUnit := g.readUnits("organizational unit", "OrganizationalUnitIds")
	inFile := g.readUnits("list of accounts", "AccountsUrl")
	units := g.al.Or(inUnit, inFile)
	switch g.deploymentTarget("AccountFilterType").Str() {
	case "DIFFERENCE":
		accounts = g.al.Minus(units, accounts)
	case "INTERSECTION":
		accounts = g.al.And(units, accounts)
	default:
		accounts = g.al.Or(units, accounts)
	}
	regions := g.readTargets(g.reach.region, g.al.Project(g.group.Value, "Regions"), &g.reach.Regions)
	return g.al.And(accounts, regions)
}

func (g groupReader) deploymentTarget(key string) *value.Value {
	return g.al.Project(g.group.Value, "DeploymentTargets", key)
}

// readUnits is readTargets for targets that each stand for many accounts.
func (g groupReader) readUnits(what, key string) outcome.Set {
	return g.readTargets(unknownOf(g.owner, what), g.deploymentTarget(key), &g.reach.Units)
}

// readTargets gives the outcomes in which an unknown is one of a list of targets. It appends new targets to seen.
func (g groupReader) readTargets(unknown, list *value.Value, seen *[]*value.Value) outcome.Set {
	areUnits := seen == &g.reach.Units
	set := outcome.Never
	for _, target := range g.al.Elements(list, g.group.When) {
		mayOverlap, isSeen := g.reach.mayOverlap[target.Value.Hash()]
		if !isSeen {
			*seen = append(*seen, target.Value)
		}
		if areUnits || target.Value.Kind() != value.Text {
			mayOverlap = g.al.Or(mayOverlap, target.When)
		}
		g.reach.mayOverlap[target.Value.Hash()] = mayOverlap
		isThisTarget := g.al.And(target.When, g.al.Equals(unknown, target.Value))
		set = g.al.Or(set, isThisTarget)
	}
	return set
}

// assumeStillCovered widens the head's reach to the base's, where new targets may stand for those that went.
// If a list of accounts gives way to an organizational unit, say, the loss of their stacks is only possible.
func (r *resolver) assumeStillCovered(owner *Resource, base, head *Reach) {
	hasNewTargets, newMayOverlap := r.targetsOnlyIn(head, base)
	_, goneMayOverlap := r.targetsOnlyIn(base, head)
	if !hasNewTargets {
		return
	}
	mayOverlap := r.al.Or(newMayOverlap, goneMayOverlap)
	if mayOverlap == outcome.Never {
		return
	}
	subject := "the new targets of " + owner.ID
	assumed := r.al.Assume(subject+" cover the old", subject+" do not cover the old")
	stillCovered := r.al.And(base.Set, r.al.And(assumed, mayOverlap))
	head.Set = r.al.Or(head.Set, stillCovered)
}

// targetsOnlyIn reports whether a has targets that b lacks, and gives the outcomes in which one may overlap another.
func (r *resolver) targetsOnlyIn(a, b *Reach) (found bool, mayOverlap outcome.Set) {
	for _, target := range slices.Concat(a.Accounts, a.Units, a.Regions) {
		if _, shared := b.mayOverlap[target.Hash()]; !shared {
			found = true
			mayOverlap = r.al.Or(mayOverlap, a.mayOverlap[target.Hash()])
		}
	}
	return found, mayOverlap
}

// stackSetParameters turns a StackSet's list of parameters, and each group's overrides, into a map.
func (r *resolver) stackSetParameters(owner *Resource, list *value.Value) *value.Value {
	given := map[string]*value.Value{}
	override := func(list *value.Value, when outcome.Set) {
		for _, p := range r.al.Elements(list, when) {
			name := p.Value.Get("ParameterKey").Str()
			given[name] = r.al.If(p.Value.Pos, p.When, p.Value.Get("ParameterValue"), given[name])
		}
	}
	override(list, outcome.Always)
	for _, group := range owner.Reach.groups {
		override(r.al.Project(group.Value, "ParameterOverrides"), group.When)
	}
	var entries []value.Entry
	for name, v := range given {
		if name != "" {
			entries = append(entries, value.Entry{Key: name, Value: v})
		}
	}
	return value.NewMap(owner.Node.Pos, entries)
}
