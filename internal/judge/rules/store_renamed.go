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
	Reason: "CloudFormation has no rename: it creates an empty resource, points every user at it, and deletes or abandons the old one. " +
		"That follows a new logical ID, a move to another stack, and a new real name, account or region for the stack. " +
		"In a CDK template it also follows a replacement under the default `Retain`.",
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
	if p.Move.Kind == judge.Relocated {
		stackRelocated(p)
	}
	for _, c := range p.Changes {
		to := p.Renames()[c.ID]
		if e, ok := p.Abandons(c); ok {
			p.Report(p.About(c, e, say.Happens(c, e)+", so its users will get an empty "+c.Type.Store.Noun, e.Advice,
				"The old one is retained, as the CDK does by default, but nothing will read it.", "Undo the edit, or add a second "+c.Type.Store.Noun+" and copy the data over."))
		} else if to == nil && c.Head == nil && judge.IsDurable(c) {
			movedToAnotherStack(p, c)
		}
		if to == nil || !c.Type.Store.Durable {
			continue
		}
		noun, e := c.Type.Store.Noun, c.Effects[0]
		keep := say.KeepID(c.Base, to.Head).String()
		if to.Head.Template.Generated {
			keep += ", by the construct's old name or overrideLogicalId"
		}
		move := "To rename it, use stack refactoring; or deploy DeletionPolicy: Retain, then the removal, then import it under the new ID."
		if p.Policies.Stored != nil || c.Base.Type != to.Head.Type { // refactoring changes no type, and refuses any stack with a policy
			move = "To rename it, deploy DeletionPolicy: Retain, then the removal, then import it under the new ID."
		}
		p.Report(judge.Finding{ID: c.ID, Possible: !e.Certain || p.Unseen(c), Pos: cmp.Or(p.NewOwner(to.Head), to.Head.Node.Pos), Lines: []string{
			say.Subject(c.Base) + " seems to be renamed to " + to.ID + ", so its users will get an empty " + noun,
			"CloudFormation takes a new logical ID for a new " + noun + ": it creates " + say.Subject(to.Head) + " and " + oldOne[e.Fate] + ".",
			keep + ", and so its data.", move,
		}})
	}
}

var oldOne = map[change.Fate]string{change.Destroyed: "deletes the old one", change.Snapshot: "leaves only a snapshot of the old one", change.Retained: "abandons the old one"}

func stackRelocated(p *judge.Pass) {
	for _, c := range p.Move.Stores() {
		p.Report(judge.Finding{ID: c.ID, Possible: p.Move.Unsure, Pos: p.Move.Pos, Lines: []string{
			say.Subject(c.Base) + " " + say.Will(!p.Move.Unsure) + " start empty, in a new stack", say.Sentence(p.Move.Cause),
			"A stack cannot be renamed or moved: a second one is created, and the first goes on running with the data.",
			"Keep the stack's name, account and region, or copy the data over before its users move.",
		}})
	}
}

func movedToAnotherStack(p *judge.Pass, c *change.Change) {
	to, ok := p.ArrivalOf(c.Base)
	if !ok {
		return
	}
	e, noun := c.Effects[0], c.Type.Store.Noun
	way := []string{"To move it, deploy DeletionPolicy: Retain, then the removal, then import it into the other stack."}
	if p.Policies.Stored == nil && c.Base.Template.Owner == nil && to.ID == to.Name { // refactoring refuses any stack with a policy
		end := func(stack judge.Place, id string) string {
			name := cmp.Or(stack.Deployed, stack.Name)
			if name == stack.Template {
				name = "<the stack of " + name + ">"
			}
			return fmt.Sprintf(`{"StackName": %q, "LogicalResourceId": %q}`, name, id)
		}
		way = []string{"To move it with its data, run aws cloudformation create-stack-refactor first, with these --resource-mappings:",
			`[{"Source": ` + end(p.Place, c.ID) + `, "Destination": ` + end(to.Place, to.ID) + `}]`}
	}
	p.Report(judge.Finding{ID: c.ID, Possible: !e.Certain, Pos: e.Cause.Pos, Lines: append([]string{
		say.Subject(c.Base) + " seems to move to the stack " + to.Place.Name + ", where it will start empty",
		"That stack creates " + to.ID + " as a new " + noun + ", or fails if its name is taken, and this one " + oldOne[e.Fate] + ".",
	}, way...)})
}
