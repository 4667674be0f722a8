package checker

import (
	"fmt"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
)

func (a *audit) updateFails() {
	named := a.stored.Named()
	for _, c := range a.Changes {
		if e := c.Effects[0]; c.Retyped() && e.Action == change.Replace {
			a.typeChanged(c, e)
			continue
		}
		a.refused(c)
		if pos, ok := named[c.ID]; ok && c.Base != nil && c.Base.Template.Owner == nil && c.Effects[0].Action == change.Delete {
			d := a.about(rules.UpdateFails, c, c.Effects[0], subject(c.Base)+" cannot leave the stack while the stack policy names it",
				fmt.Sprintf("CloudFormation checks the stored policy against the new template, and %s names this ID.", pos),
				"Take the ID out of the policy in a change of its own, and set that policy on the stack first.")
			// Whether an override spares the stored policy this check is not documented.
			d.possible = d.possible || a.overridden
			a.report(d)
		}
	}
	a.namesTaken()
	a.newFaults()
}

func (a *audit) typeChanged(c *change.Change, e change.Effect) {
	advice := "Give the new resource a logical ID of its own. The old one is then deleted"
	if store := c.Type.Store; store != nil {
		advice += ", with its data unless DeletionPolicy: Retain is deployed first"
	}
	a.report(a.about(rules.UpdateFails, c, e, subject(c.Base)+" cannot change its type, so the update "+will(e.Certain)+" fail", advice+"."))
}

func (a *audit) refused(c *change.Change) {
	if len(c.Refusals) == 0 {
		return
	}
	worst := c.Refusals[0]
	for _, e := range c.Refusals {
		if e.Certain && !worst.Certain {
			worst = e
		}
	}
	a.report(a.about(rules.UpdateFails, c, worst, subject(c.Head)+" cannot take this edit, so the update "+will(worst.Certain)+" fail", worst.Advice))
}

// newFaults reports what is wrong with the head and was not with the base.
func (a *audit) newFaults() {
	type key struct{ id, cause string }
	known := map[key]outcome.Set{}
	for _, f := range a.base.Faults {
		known[key{f.ID, f.Cause}] = a.al.Or(known[key{f.ID, f.Cause}], f.When)
	}
	reported := map[key]bool{}
	for _, f := range a.head.Faults {
		k := key{f.ID, f.Cause}
		what, context := "The template", outcome.Always
		r := a.head.Resource(f.ID)
		if r != nil {
			what, context = subject(r), r.Exists
		}
		always := a.al.Minus(context, f.When) == outcome.Never && !f.Hypothetical
		when := a.al.Minus(f.When, known[k])
		if when == outcome.Never || reported[k] {
			continue
		}
		// A new lookup by an unknown key fails for keys that nobody uses; one that loses an entry may well matter.
		if f.Hypothetical {
			old := a.base.Resource(f.ID)
			if old == nil || r == nil {
				continue
			}
			if at, lost := a.LostEntry(old.Template, r.Template, f.Mapping); lost {
				f.Pos = at
			} else if known[k] == outcome.Never {
				continue
			}
		}
		reported[k] = true
		d := draft{rule: rules.UpdateFails, id: f.ID, possible: !always, pos: f.Pos,
			lines: []string{what + " is not valid, so the update " + will(always) + " fail", sentence(f.Cause)}}
		if !always {
			d.lines = append(d.lines, happensWhen(a.al.Describe(when)))
		}
		d.lines = append(d.lines, f.Advice)
		a.report(d)
	}
}
