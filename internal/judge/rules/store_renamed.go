package rules

import (
	"cmp"
	"fmt"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

// StoreRenamed is the rule store-renamed.
var StoreRenamed = &judge.Rule{
	Name:     "store-renamed",
	Severity: judge.Error,
	Summary:  "A store's users move to a new, empty one",
	Reason: "CloudFormation has no rename: it creates an empty resource, points every user at it, and deletes " +
		"or abandons the old one. That follows a new logical ID, a move to another stack, and a new real name, " +
		"account or region for the stack. In a CDK template it also follows a replacement under the default " +
		"`Retain`.",
	Remedies: []string{
		"Keep the old logical ID. In the CDK, use `overrideLogicalId`.",
		"Rename it with stack refactoring, which works only on a stack with no stack policy.",
		"Deploy `DeletionPolicy: Retain`, then the removal, then import the resource under its new ID.",
		"If the change records a refactor or an import that is already done, add the `accept` entries that the " +
			"report prints.",
	},
	Rank: -2,
	Run:  storeRenamed,
}

func storeRenamed(p *judge.Pass) {
	if p.Move.Kind == judge.Relocated {
		for _, c := range p.Move.Stores() {
			p.Report(storeInRelocatedStack(p.Move, c))
		}
	}
	for _, c := range p.Changes {
		successor := p.Renames()[c.ID]
		e, isAbandoned := p.AbandoningReplacement(c)
		switch {
		case isAbandoned:
			p.Report(abandonedStore(p, c, e))
		case successor == nil && c.Head == nil && judge.IsDurable(c):
			reportStoreInAnotherStack(p, c)
		}
		if successor != nil && c.Type.Store.Durable {
			p.Report(storeWithNewID(p, c, successor))
		}
	}
}

// fateOfOldStore completes a sentence about what CloudFormation does.
var fateOfOldStore = map[change.Fate]string{
	change.Destroyed: "deletes the old one",
	change.Snapshot:  "leaves only a snapshot of the old one",
	change.Retained:  "abandons the old one",
}

// storeInRelocatedStack words a store whose stack gets another name, account or region.
func storeInRelocatedStack(move judge.Move, c *change.Change) judge.Finding {
	return judge.Finding{
		ID:          c.ID,
		Possible:    move.Unsure,
		Pos:         move.Pos,
		Consequence: say.Textf("%s %s start empty, in a new stack", say.Resource(c.Base), say.Will(!move.Unsure)),
		Causes: []say.Text{
			say.Plain(move.Cause).Sentence(),
			say.Textf("A stack cannot be renamed or moved: " +
				"a second one is created, and the first goes on running with the data."),
		},
		Remedies: []say.Text{
			say.Textf("Keep the stack's name, account and region, or copy the data over before its users move."),
		},
	}
}

// abandonedStore words a store that is replaced under the CDK's default of Retain.
func abandonedStore(p *judge.Pass, c *change.Change, e change.Effect) judge.Finding {
	noun := c.Type.Store.Noun
	consequence := say.Textf("%s, so its users will get an empty %s", say.Effect(c, e), noun)
	cause := say.Textf("The old one is retained, as the CDK does by default, but nothing will read it.")
	remedy := say.Textf("Undo the edit, or add a second %s and copy the data over.", noun)
	return p.OnEffect(c, e, consequence, remedy).Because(say.Plain(e.Advice), cause)
}

// storeWithNewID words a store that is removed while its successor is added under another logical ID.
func storeWithNewID(p *judge.Pass, c, successor *change.Change) judge.Finding {
	noun := c.Type.Store.Noun
	e := c.Effects[0]

	keepID := say.KeepID(c.Base, successor.Head)
	if successor.Head.Template.Generated {
		keepID = say.Textf("%s, by the construct's old name or overrideLogicalId", keepID)
	}
	const byImport = "deploy DeletionPolicy: Retain, then the removal, then import it under the new ID."
	rename := say.Textf("To rename it, " + byImport)
	// Stack refactoring changes no type, and refuses any stack that has a policy.
	if p.Policies.Stored == nil && c.Base.Type == successor.Head.Type {
		rename = say.Textf("To rename it, use stack refactoring; or " + byImport)
	}

	return judge.Finding{
		ID:       c.ID,
		Possible: !e.Certain || p.LacksProperties(c),
		Pos:      cmp.Or(p.NewOwner(successor.Head), successor.Head.Node.Pos),
		Consequence: say.Textf("%s seems to be renamed to %s, so its users will get an empty %s",
			say.Resource(c.Base), say.Ref(successor.ID), noun),
		Causes: []say.Text{say.Textf("CloudFormation takes a new logical ID for a new %s: it creates %s and %s.",
			noun, say.Resource(successor.Head), fateOfOldStore[e.Fate])},
		Remedies: []say.Text{say.Textf("%s, and so its data.", keepID), rename},
	}
}

// reportStoreInAnotherStack reports a store that is removed here, if the change adds it to another stack.
func reportStoreInAnotherStack(p *judge.Pass, c *change.Change) {
	arrival, found := p.ArrivalOf(c.Base)
	if !found {
		return
	}
	remedy := say.Textf("To move it, deploy DeletionPolicy: Retain, then the removal, " +
		"then import it into the other stack.")
	isBetweenRootStacks := c.Base.Template.Owner == nil && arrival.ID == arrival.Name
	// Stack refactoring refuses any stack that has a policy.
	if p.Policies.Stored == nil && isBetweenRootStacks {
		remedy = say.Textf("To move it with its data, run aws cloudformation create-stack-refactor first, "+
			"with these --resource-mappings:\n"+`[{"Source": %s, "Destination": %s}]`,
			refactorLocation(p.Place, c.ID), refactorLocation(arrival.Place, arrival.ID))
	}

	e := c.Effects[0]
	p.Report(judge.Finding{
		ID:       c.ID,
		Possible: !e.Certain,
		Pos:      e.Cause.Pos,
		Consequence: say.Textf("%s seems to move to the stack %s, where it will start empty",
			say.Resource(c.Base), arrival.Place.Name),
		Causes: []say.Text{say.Textf("That stack creates %s as a new %s, or fails if its name is taken, "+
			"and this one %s.", say.Ref(arrival.ID), c.Type.Store.Noun, fateOfOldStore[e.Fate])},
		Remedies: []say.Text{remedy},
	})
}

// refactorLocation gives one end of a resource mapping, as JSON. It has a placeholder for a stack with no known name.
func refactorLocation(stack judge.Place, id string) string {
	name := cmp.Or(stack.Deployed, stack.Name)
	if name == stack.Template {
		name = "<the stack of " + name + ">"
	}
	return fmt.Sprintf(`{"StackName": %q, "LogicalResourceId": %q}`, name, id)
}
