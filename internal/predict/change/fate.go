package change

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/transform/serverless"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// Retention is the outcomes in which a policy keeps a resource, or a snapshot of it. They do not overlap.
type Retention struct{ Retained, Snapshot outcome.Set }

// OnDelete says what the resource's DeletionPolicy, or its type's default, does.
func (c *Comparison) OnDelete(r *resolve.Resource) Retention {
	retention := c.retentionUnder(r, r.DeletionPolicy)
	store := c.catalog.Lookup(r.Type).Store
	if store != nil && store.SnapshotByDefault {
		byDefault := c.algebra.Minus(c.whenHasOwnData(r), c.algebra.Present(r.DeletionPolicy))
		retention.Snapshot = c.algebra.Or(retention.Snapshot, byDefault)
	}
	return c.withFinalSnapshot(retention, r)
}

// OnReplace says what the resource's UpdateReplacePolicy does. It has no default but Delete.
func (c *Comparison) OnReplace(r *resolve.Resource) Retention {
	return c.retentionUnder(r, r.UpdateReplacePolicy)
}

// retentionUnder says what a policy, as it is written, keeps of a resource.
func (c *Comparison) retentionUnder(r *resolve.Resource, policy *value.Value) Retention {
	retention := Retention{Retained: c.algebra.OneOf(policy, "Retain", "RetainExceptOnCreate")}
	store := c.catalog.Lookup(r.Type).Store
	if store != nil && store.Snapshots {
		retention.Snapshot = c.algebra.And(c.algebra.OneOf(policy, "Snapshot"), c.whenHasOwnData(r))
	}
	return retention
}

// withFinalSnapshot adds the outcomes in which a property of the resource has its service take a last snapshot.
func (c *Comparison) withFinalSnapshot(retention Retention, r *resolve.Resource) Retention {
	store := c.catalog.Lookup(r.Type).Store
	if store == nil || store.FinalSnapshot == "" {
		return retention
	}
	requested := c.algebra.Present(c.algebra.Project(r.Properties, store.FinalSnapshot))
	taken := c.algebra.Minus(requested, retention.Retained)
	retention.Snapshot = c.algebra.Or(retention.Snapshot, taken)
	return retention
}

// whenHasOwnData gives the outcomes in which a resource is a store with data of its own.
// A cluster member or a replica has none, unless it was restored from a backup. Nor has the Serverless Framework's
// deployment bucket, which each deployment fills from the repository.
func (c *Comparison) whenHasOwnData(r *resolve.Resource) outcome.Set {
	store := c.catalog.Lookup(r.Type).Store
	if store == nil || r.ID == serverless.DeploymentBucket {
		return outcome.Never
	}
	standsAlone := c.algebra.Not(c.whenAnyIsSet(r, store.Shares))
	isRestored := c.whenAnyIsSet(r, store.Restores)
	return c.algebra.Or(standsAlone, isRestored)
}

// whenAnyIsSet gives the outcomes in which one of the properties is there, and is neither empty nor "false".
func (c *Comparison) whenAnyIsSet(r *resolve.Resource, properties []string) outcome.Set {
	when := outcome.Never
	for _, name := range properties {
		for _, alternative := range value.Cases(c.algebra.Project(r.Properties, name)) {
			isEmpty := alternative.Value.Parts() == nil
			if !isEmpty && alternative.Value.Str() != "false" {
				when = c.algebra.Or(when, alternative.When)
			}
		}
	}
	return when
}

// assignFates splits each destructive effect by what becomes of the old resource. For example, a Delete under
// "DeletionPolicy: !If [IsProd, Retain, Delete]" becomes two effects: one retained, and one destroyed with consent.
func (c *Comparison) assignFates(change *Change) {
	if change.Base == nil {
		return
	}
	change.HasOwnData = c.whenHasOwnData(change.Base)
	effects := change.Effects
	change.Effects = nil
	for _, e := range effects {
		if e.Destructive() {
			c.recordFates(change, e)
		} else {
			change.Effects = append(change.Effects, e)
		}
	}
}

// recordFates records a destructive effect once for each fate that it has in some outcome.
func (c *Comparison) recordFates(change *Change, e Effect) {
	retention := c.retentionFor(change, e)
	remaining := e.When
	// Each fate takes its outcomes out of those that remain.
	assign := func(when outcome.Set, fate Fate, consented bool) {
		part := e
		part.When = c.algebra.And(remaining, when)
		part.Fate = fate
		part.Consented = consented
		remaining = c.algebra.Minus(remaining, when)
		c.record(change, part)
	}
	assign(retention.Retained, Retained, false)
	assign(retention.Snapshot, Snapshot, false)
	assign(c.whenConsented(change, e), Destroyed, true)
	assign(outcome.Always, Destroyed, false)
}

// usesReplacePolicy reports whether UpdateReplacePolicy governs a destructive effect, and not DeletionPolicy.
// A resource whose nested stack is replaced goes with the old stack, as if deleted.
func usesReplacePolicy(e Effect) bool { return e.Action == Replace && !e.Cause.followsOwner() }

// retentionFor says what is kept of the old resource in a destructive effect.
// A deletion obeys the base's policy, and a replacement the head's.
func (c *Comparison) retentionFor(change *Change, e Effect) Retention {
	retention := c.OnDelete(change.Base)
	if usesReplacePolicy(e) {
		retention = c.withFinalSnapshot(c.OnReplace(change.Head), change.Base)
	}
	// A nested stack that is retained keeps all its resources.
	for _, owner := range c.ownerEffects(change.Base) {
		if owner.Fate == Retained && e.Cause.followsOwner() {
			retention.Retained = c.algebra.Or(retention.Retained, owner.When)
		}
	}
	return retention
}

// whenConsented gives the outcomes in which the base's policy for an effect says Delete. Only the base counts, so
// that a pull request cannot consent to its own loss. What a generator wrote is nobody's decision.
func (c *Comparison) whenConsented(change *Change, e Effect) outcome.Set {
	switch {
	case change.Base.Template.Generated:
		return outcome.Never
	case usesReplacePolicy(e):
		return c.algebra.OneOf(change.Base.UpdateReplacePolicy, "Delete")
	default:
		return c.algebra.OneOf(change.Base.DeletionPolicy, "Delete")
	}
}
