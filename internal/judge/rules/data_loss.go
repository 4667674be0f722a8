package checker

import (
	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
)

func (a *audit) dataLoss() {
	for _, c := range a.Changes {
		if c.Base == nil || c.Retyped() { // a new Type is refused before anything is lost
			continue
		}
		if c.Base.Nests() && c.Base.Child == nil {
			a.unreadStackLoss(c)
		}
		var worst *draft
		for _, e := range c.Effects {
			if e.When = a.al.And(e.When, c.HoldsData); !e.Destructive() || e.Fate == change.Retained || e.When == outcome.Never {
				continue
			}
			if worst == nil || worst.severity != Error && lossSeverity(c, e) == Error {
				d := a.loss(c, e)
				worst = &d
			}
		}
		if worst != nil {
			a.report(*worst)
		}
	}
}

func lossSeverity(c *change.Change, e change.Effect) Severity {
	if c.Type.Store.Durable && e.Fate == change.Destroyed && e.Certain && !e.Consented {
		return Error
	}
	return Warning
}

func (a *audit) loss(c *change.Change, e change.Effect) draft {
	store := c.Type.Store
	attribute, policy := "DeletionPolicy", c.Base.DeletionPolicy
	replacing := e.Action == change.Replace && len(e.Cause.Path) > 0
	if replacing {
		attribute, policy = "UpdateReplacePolicy", c.Head.UpdateReplacePolicy
	}
	keep := attribute + ": Retain"
	if store.Snapshots {
		keep = attribute + ": Snapshot (or Retain)"
	}
	consequence, advice := happens(c, e)+" and its data destroyed", []string{e.Advice}
	switch {
	case e.Fate == change.Snapshot:
		consequence = happens(c, e) + ", leaving only a snapshot of its data"
	case e.Consented:
		advice = append(advice, "The base says "+attribute+": Delete, so this is taken as meant.")
	case policy.Str() == "Snapshot":
		advice = append(advice, "This type has no snapshots, so "+attribute+": Snapshot deletes it.")
	case replacing && c.Head.DeletionPolicy.Str() != "" && c.Head.DeletionPolicy.Str() != "Delete":
		advice = append(advice, "DeletionPolicy: "+c.Head.DeletionPolicy.Str()+" does not apply to a replacement.")
	}
	if a.al.And(a.protected(c.Base), e.When) != outcome.Never {
		advice = append(advice, "Deletion protection makes the delete fail, but not the update: the old "+store.Noun+" is left behind, outside the stack.")
	} else {
		advice = append(advice, store.Note)
	}
	switch renamed := a.renames[c.ID]; {
	case renamed != nil && !store.Durable:
		advice = append(advice, "It seems to be renamed to "+renamed.ID+", which starts empty. To keep it, keep its logical ID.")
	case replacing && e.Fate == change.Snapshot:
		advice = append(advice, "The new "+store.Noun+" starts empty unless it is restored from a snapshot.")
	case replacing:
		advice = append(advice, "To keep the old "+store.Noun+", add "+keep+".")
	case e.Fate == change.Snapshot:
		advice = append(advice, "To keep the "+store.Noun+" itself, deploy DeletionPolicy: Retain first, and make this change after that.")
	default:
		advice = append(advice, "To keep the "+store.Noun+", deploy "+keep+" first, and make this change after that.")
	}
	d := a.about(rules.DataLoss, c, e, consequence, advice...)
	d.severity = lossSeverity(c, e)
	return d
}

// unreadStackLoss warns of a nested stack that goes, when what it holds cannot be seen.
func (a *audit) unreadStackLoss(c *change.Change) {
	if e := c.Effects[0]; e.Destructive() && e.Fate == change.Destroyed && c.Base.Type == resolve.NestedStack {
		d := a.about(rules.DataLoss, c, e, happens(c, e)+", with any data that its resources hold",
			"To keep the stack, deploy DeletionPolicy: Retain first, and make this change after that.")
		d.possible = true
		a.report(d)
	}
}
