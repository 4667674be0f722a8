package resolve

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// Reach is where a StackSet deploys. A stack's account and region are unknowns
// like any other, so dropping one deletes the resources in those outcomes.
type Reach struct {
	Set outcome.Set
	// Accounts, Units and Regions are the targets as written, once each. One that is not known may stand for many.
	Accounts, Units, Regions []*value.Value

	account, region *value.Value
	groups          []value.Case
	// vague gives, for each target, the outcomes in which it is there and might cover the same stacks as another.
	vague map[uint64]outcome.Set
}

func (r *resolver) reach(owner *Resource) *Reach {
	unknown := func(name string) *value.Value { return value.NewUnknown(owner.Node.Pos, "the "+name+" of "+owner.ID) }
	reach := &Reach{account: unknown("account"), region: unknown("region"), vague: map[uint64]outcome.Set{}}
	among := func(variable, list *value.Value, when outcome.Set, seen *[]*value.Value) outcome.Set {
		set := outcome.Never
		for _, target := range r.al.Elements(list, when) {
			vague, ok := reach.vague[target.Value.Hash()]
			if !ok {
				*seen = append(*seen, target.Value)
			}
			if target.Value.Kind() != value.Text || seen == &reach.Units {
				vague = r.al.Or(vague, target.When)
			}
			reach.vague[target.Value.Hash()] = vague
			set = r.al.Or(set, r.al.And(target.When, r.al.Equals(variable, target.Value)))
		}
		return set
	}
	groups := r.al.Project(owner.Properties, "StackInstancesGroup")
	for _, group := range r.al.Elements(groups, outcome.Always) {
		target := func(key string) *value.Value { return r.al.Project(group.Value, "DeploymentTargets", key) }
		accounts := among(reach.account, target("Accounts"), group.When, &reach.Accounts)
		units := r.al.Or(among(unknown("organizational unit"), target("OrganizationalUnitIds"), group.When, &reach.Units),
			among(unknown("list of accounts"), target("AccountsUrl"), group.When, &reach.Units))
		switch target("AccountFilterType").Str() {
		case "DIFFERENCE":
			accounts = r.al.Minus(units, accounts)
		case "INTERSECTION":
			accounts = r.al.And(units, accounts)
		default:
			accounts = r.al.Or(units, accounts)
		}
		set := r.al.And(accounts, among(reach.region, r.al.Project(group.Value, "Regions"), group.When, &reach.Regions))
		reach.Set, reach.groups = r.al.Or(reach.Set, set), append(reach.groups, value.Case{When: set, Value: group.Value})
	}

	var old *Resource
	if r.base != nil {
		old = r.base.Resource(owner.ID)
	}
	switch {
	case old == nil || old.Reach == nil:
		if len(reach.groups) == 0 { // its stacks are made outside the template
			reach.Set = outcome.Always
		}
	case len(old.Reach.groups) == 0:
		reach.Set = outcome.Always
	default:
		// A new target that is not known may stand for those that went, and any new one for such a target.
		anyCame, came := r.onlyIn(reach, old.Reach)
		if _, went := r.onlyIn(old.Reach, reach); anyCame && r.al.Or(came, went) != outcome.Never {
			still := r.al.Assume("the new targets of "+owner.ID+" cover the old", "the new targets of "+owner.ID+" do not cover the old")
			reach.Set = r.al.Or(reach.Set, r.al.And(old.Reach.Set, r.al.And(still, r.al.Or(came, went))))
		}
	}
	return reach
}

// onlyIn reports whether a has targets that b lacks, and gives the outcomes in which one of those is vague.
func (r *resolver) onlyIn(a, b *Reach) (some bool, vague outcome.Set) {
	for _, target := range slices.Concat(a.Accounts, a.Units, a.Regions) {
		if _, shared := b.vague[target.Hash()]; !shared {
			some, vague = true, r.al.Or(vague, a.vague[target.Hash()])
		}
	}
	return some, vague
}

// stackSetParameters turns a StackSet's list of parameters, and each group's overrides, into a map.
func (r *resolver) stackSetParameters(owner *Resource, list *value.Value) *value.Value {
	given := map[string]*value.Value{}
	set := func(list *value.Value, when outcome.Set) {
		for _, p := range r.al.Elements(list, when) {
			name := p.Value.Get("ParameterKey").Str()
			given[name] = r.al.If(p.Value.Pos, p.When, p.Value.Get("ParameterValue"), given[name])
		}
	}
	set(list, outcome.Always)
	for _, group := range owner.Reach.groups {
		set(r.al.Project(group.Value, "ParameterOverrides"), group.When)
	}
	var entries []value.Entry
	for name, v := range given {
		if name != "" {
			entries = append(entries, value.Entry{Key: name, Value: v})
		}
	}
	return value.NewMap(owner.Node.Pos, entries)
}
