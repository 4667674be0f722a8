package change

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// Retention is the outcomes in which a policy keeps a resource, or a snapshot of it. They do not overlap.
type Retention struct{ Retained, Snapshot outcome.Set }

// OnDelete says what the resource's DeletionPolicy, or its type's default, does.
func (c *Comparison) OnDelete(r *resolve.Resource) Retention {
	retention := c.retention(r, r.DeletionPolicy)
	if store := c.catalog.Lookup(r.Type).Store; store != nil && store.SnapshotByDefault {
		retention.Snapshot = c.al.Or(retention.Snapshot, c.al.Minus(c.holdsData(r), c.al.Present(r.DeletionPolicy)))
	}
	return c.withFinalSnapshot(retention, r)
}

func (c *Comparison) withFinalSnapshot(retention Retention, r *resolve.Resource) Retention {
	if store := c.catalog.Lookup(r.Type).Store; store != nil && store.FinalSnapshot != "" {
		retention.Snapshot = c.al.Or(retention.Snapshot, c.al.Minus(c.al.Present(c.al.Project(r.Properties, store.FinalSnapshot)), retention.Retained))
	}
	return retention
}

// OnReplace says what the resource's UpdateReplacePolicy does. It has no default but Delete.
func (c *Comparison) OnReplace(r *resolve.Resource) Retention {
	return c.retention(r, r.UpdateReplacePolicy)
}

func (c *Comparison) retention(r *resolve.Resource, policy *value.Value) Retention {
	retention := Retention{Retained: c.al.OneOf(policy, "Retain", "RetainExceptOnCreate")}
	if store := c.catalog.Lookup(r.Type).Store; store != nil && store.Snapshots {
		retention.Snapshot = c.al.And(c.al.OneOf(policy, "Snapshot"), c.holdsData(r))
	}
	return retention
}

func (c *Comparison) holdsData(r *resolve.Resource) outcome.Set {
	store := c.catalog.Lookup(r.Type).Store
	if store == nil {
		return outcome.Never
	}
	set := func(properties []string) outcome.Set {
		some := outcome.Never
		for _, name := range properties {
			for _, v := range value.Cases(c.al.Project(r.Properties, name)) {
				if v.Value.Parts() != nil && v.Value.Str() != "false" {
					some = c.al.Or(some, v.When)
				}
			}
		}
		return some
	}
	return c.al.Or(c.al.Not(set(store.Shares)), set(store.Restores))
}

// settleFates splits each destructive effect by what becomes of the old resource.
func (c *Comparison) settleFates(change *Change) {
	if change.Base == nil {
		return
	}
	change.HoldsData = c.holdsData(change.Base)
	effects := change.Effects
	change.Effects = nil
	for _, e := range effects {
		if !e.Destructive() {
			change.Effects = append(change.Effects, e)
			continue
		}
		retention, consent := c.OnDelete(change.Base), change.Base.DeletionPolicy
		// A resource whose nested stack is replaced goes with the old stack, as if deleted.
		withOwner := e.Cause.Via != nil && len(e.Cause.Path) == 0
		if e.Action == Replace && !withOwner {
			retention, consent = c.withFinalSnapshot(c.OnReplace(change.Head), change.Base), change.Base.UpdateReplacePolicy
		}
		for _, owner := range c.ownerEffects(change.Base) {
			if owner.Fate == Retained && withOwner {
				retention.Retained = c.al.Or(retention.Retained, owner.When)
			}
		}
		if change.Base.Template.Generated {
			consent = nil
		}
		rest := e.When
		take := func(set outcome.Set, fate Fate, consented bool) {
			part := e
			part.When, part.Fate, part.Consented = c.al.And(rest, set), fate, consented
			rest = c.al.Minus(rest, set)
			c.record(change, part)
		}
		take(retention.Retained, Retained, false)
		take(retention.Snapshot, Snapshot, false)
		take(c.al.OneOf(consent, "Delete"), Destroyed, true)
		take(outcome.Always, Destroyed, false)
	}
}
