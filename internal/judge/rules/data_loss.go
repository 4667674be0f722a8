package rules

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// DataLoss is the rule data-loss.
var DataLoss = &judge.Rule{
	Name:     "data-loss",
	Severity: judge.Error,
	Summary:  "A store is deleted or replaced, and its data goes with it",
	Reason: "A replacement builds an empty resource and deletes the old one; `DeletionPolicy` does not apply to it. " +
		"It is a warning if a snapshot is taken, if the base explicitly says `Delete` for that case, or if the store is a log, queue, stream, cache, server or catalogue; " +
		"and a notice for logs that expire within a month anyway, and an external Glue table that is removed. Cluster members and read replicas hold no data of their own.",
	Remedies: []string{
		"Undo the edit. `cfn-gate explain TYPE` lists what replaces a type.",
		"For a replacement, add `UpdateReplacePolicy: Retain` or `Snapshot`.",
		"For a removal, deploy `DeletionPolicy: Retain` or `Snapshot` first, and remove the resource in a later change.",
		acceptIt,
	},
	Rank: -1,
	Run:  dataLoss,
}

func dataLoss(p *judge.Pass) {
	p.ReportHarms(spec.Destroys, "")
	for _, c := range p.Changes {
		if c.Base == nil || c.Retyped() { // a new Type is refused before anything is lost
			continue
		}
		if c.Base.Nests() && c.Base.Child == nil {
			unreadStackLoss(p, c)
		}
		var worst *judge.Finding
		for _, e := range c.Effects {
			if e.When = p.Sets.And(e.When, c.HoldsData); !e.Destructive() || e.Fate == change.Retained || e.When == outcome.Never {
				continue
			}
			if worst == nil || worst.Severity != judge.Error && lossSeverity(c, e) == judge.Error {
				d := loss(p, c, e)
				worst = &d
			}
		}
		if worst != nil {
			p.Report(*worst)
		}
	}
}

func lossSeverity(c *change.Change, e change.Effect) judge.Severity {
	if c.Type.Store.Durable && e.Fate == change.Destroyed && e.Certain && !e.Consented {
		return judge.Error
	}
	return judge.Warning
}

func loss(p *judge.Pass, c *change.Change, e change.Effect) judge.Finding {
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
	consequence, advice := say.Happens(c, e)+" and its data destroyed", []string{e.Advice}
	switch {
	case e.Fate == change.Snapshot:
		consequence = say.Happens(c, e) + ", leaving only a snapshot of its data"
	case e.Consented:
		advice = append(advice, "The base says "+attribute+": Delete, so this is taken as meant.")
	case policy.Str() == "Snapshot":
		advice = append(advice, "This type has no snapshots, so "+attribute+": Snapshot deletes it.")
	case replacing && c.Head.DeletionPolicy.Str() != "" && c.Head.DeletionPolicy.Str() != "Delete":
		advice = append(advice, "DeletionPolicy: "+c.Head.DeletionPolicy.Str()+" does not apply to a replacement.")
	}
	switch {
	case p.Sets.And(p.Protected(c.Base), e.When) != outcome.Never:
		advice = append(advice, "Deletion protection makes the delete fail, but not the update: the old "+store.Noun+" is left behind, outside the stack.")
	case store.Emptied != nil:
		advice = append(advice, cmp.Or(store.Emptied(c.Base.Properties), store.Note))
	default:
		advice = append(advice, store.Note)
	}
	switch renamed := p.Renames()[c.ID]; {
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
	d := p.About(c, e, consequence, advice...)
	if d.Severity = lossSeverity(c, e); store.Brief != nil && store.Brief(c.Base.Properties, replacing) {
		d.Severity = judge.Notice
	}
	if !c.Type.DeletesFirst {
		d.Loss = say.Textf("%s would lose its data%s", say.Ref(c.ID), map[bool]string{true: " but for a snapshot"}[e.Fate == change.Snapshot])
	}
	return d
}

// unreadStackLoss warns of a nested stack that goes, when what it holds cannot be seen.
func unreadStackLoss(p *judge.Pass, c *change.Change) {
	if e := c.Effects[0]; e.Destructive() && e.Fate == change.Destroyed && c.Base.Type == resolve.NestedStack {
		d := p.About(c, e, say.Happens(c, e)+", with any data that its resources hold",
			"To keep the stack, deploy DeletionPolicy: Retain first, and make this change after that.")
		d.Possible = true
		p.Report(d)
	}
}
