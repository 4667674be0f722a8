package rules

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

// StoreRenamed is the rule store-renamed.
var StoreRenamed = &judge.Rule{
	Name:     "store-renamed",
	Severity: judge.Error,
	Summary:  "A store seems to move to a new logical ID",
	Reason:   "CloudFormation has no rename: it creates an empty resource, points every user at it, and deletes or abandons the old one.",
	Remedies: []string{
		"Keep the old logical ID. In the CDK, use `overrideLogicalId`.",
		"Rename it with stack refactoring, which works only on a stack with no stack policy.",
		"Deploy `DeletionPolicy: Retain`, then the removal, then import the resource under its new ID.",
		"If the change records a refactor or an import that is already done, add the `accept` entries that the report prints.",
	},
	Rank: -2,
	Run:  storeRenamed,
}

func storeRenamed(p *judge.Pass) {
	for _, c := range p.Changes {
		to := p.Renames()[c.ID]
		if to == nil || !c.Type.Store.Durable {
			continue
		}
		noun, e := c.Type.Store.Noun, c.Effects[0]
		fate := map[change.Fate]string{change.Destroyed: "deletes the old one", change.Snapshot: "leaves only a snapshot of the old one", change.Retained: "abandons the old one"}[e.Fate]
		keep := say.KeepID(c.Base, to.Head)
		if path := to.Head.Metadata.Get("aws:cdk:path"); path != nil {
			keep += ", by the construct's old name or overrideLogicalId"
		}
		move := "To rename it, use stack refactoring; or deploy DeletionPolicy: Retain, then the removal, then import it under the new ID."
		if p.Policies.Stored != nil || c.Base.Type != to.Head.Type { // refactoring changes no type, and refuses any stack with a policy
			move = "To rename it, deploy DeletionPolicy: Retain, then the removal, then import it under the new ID."
		}
		p.Report(judge.Finding{ID: c.ID, Possible: !e.Certain, Pos: cmp.Or(p.NewOwner(to.Head), to.Head.Node.Pos), Lines: []string{
			say.Subject(c.Base) + " seems to be renamed to " + to.ID + ", so its users will get an empty " + noun,
			"CloudFormation takes a new logical ID for a new " + noun + ": it creates " + say.Subject(to.Head) + " and " + fate + ".",
			keep + ", and so its data.", move,
		}})
	}
}
