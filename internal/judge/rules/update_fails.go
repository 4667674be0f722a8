package rules

import (
	"cmp"
	"fmt"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// UpdateFails is the rule update-fails.
var UpdateFails = &judge.Rule{
	Name:     "update-fails",
	Severity: judge.Error,
	Summary:  "CloudFormation or the service will refuse the update",
	Reason: "Examples are a name, alias or target group that another resource still holds, a changed `Type`, two index changes at once, a version that goes down, " +
		"and a reference that leads nowhere in a stage that the template lists. While it blocks, it is reported in place of the losses that the update would not reach.",
	Remedies: []string{"Follow the message. It also says when the obvious workaround would lose data."},
	Run:      updateFails,
}

func updateFails(p *judge.Pass) {
	named := p.Policies.Stored.Named()
	for _, c := range p.Changes {
		if e := c.Effects[0]; c.Retyped() && e.Action == change.Replace {
			typeChanged(p, c, e)
			continue
		}
		refused(p, c)
		if pos, ok := named[c.ID]; ok && c.Base != nil && c.Base.Template.Owner == nil && c.Effects[0].Action == change.Delete {
			d := p.About(c, c.Effects[0], say.Subject(c.Base)+" cannot leave the stack while the stack policy names it",
				fmt.Sprintf("CloudFormation checks the stored policy against the new template, and %s names this ID.", pos),
				"Take the ID out of the policy in a change of its own, and set that policy on the stack first.")
			// Whether an override spares the stored policy this check is not documented.
			d.Possible = d.Possible || p.Policies.Overridden
			p.Report(d)
		}
	}
	for _, clash := range p.Clashes() {
		p.Report(clashed(p, clash))
	}
	newFaults(p)
}

func typeChanged(p *judge.Pass, c *change.Change, e change.Effect) {
	advice := "Give the new resource a logical ID of its own. The old one is then deleted"
	if store := c.Type.Store; store != nil {
		advice += ", with its data unless DeletionPolicy: Retain is deployed first"
	}
	p.Report(p.About(c, e, say.Subject(c.Base)+" cannot change its type, so the update "+say.Will(e.Certain)+" fail", advice+"."))
}

func refused(p *judge.Pass, c *change.Change) {
	refusals := p.Refusals(c)
	if len(refusals) == 0 {
		return
	}
	e := refusals[0]
	if e.Action == change.Modify {
		p.Report(p.About(c, e, say.Subject(c.Head)+" cannot take this edit, so the update "+say.Will(e.Certain)+" fail", e.Advice))
		return
	}
	p.Report(judge.Finding{ID: c.ID, Possible: !e.Certain, When: e.When, Pos: e.Cause.Pos, Lines: []string{
		say.Subject(c.Head) + " cannot be created, so the update " + say.Will(e.Certain) + " fail", say.Sentence(e.Why), say.HappensWhen(p.When(c, e)), e.Advice,
	}})
}

// newFaults reports what is wrong with the head and was not with the base.
func newFaults(p *judge.Pass) {
	type key struct{ id, cause string }
	known := map[key]outcome.Set{}
	for _, f := range p.Base.Faults {
		known[key{f.ID, f.Cause}] = p.Sets.Or(known[key{f.ID, f.Cause}], f.When)
	}
	reported := map[key]bool{}
	for _, f := range p.Head.Faults {
		k := key{f.ID, f.Cause}
		what, context, stack := "The template", outcome.Always, outcome.Always
		r := p.Head.Resource(f.ID)
		if r != nil {
			what, context, stack = say.Subject(r), r.Exists, r.Template.Exists()
		}
		always := p.Sets.Minus(context, f.When) == outcome.Never && !f.Hypothetical
		when := p.Sets.Minus(f.When, known[k])
		if when == outcome.Never || reported[k] {
			continue
		}
		listed := !f.ByPlace && p.Sets.Listed(when, stack)
		always = always && p.Sets.Sure(when) || listed
		// A new lookup by an unknown key fails for keys that nobody uses; one that loses an entry may well matter.
		if old := p.Base.Resource(f.ID); f.Hypothetical && old != nil && r != nil {
			if at, lost := p.LostEntry(old.Template, r.Template, f.Mapping); lost {
				f.Pos = cmp.Or(at, f.Pos)
			} else if !listed && (known[k] == outcome.Never || f.ByPlace) {
				continue
			}
		} else if f.Hypothetical && !listed {
			continue
		}
		reported[k] = true
		d := judge.Finding{ID: f.ID, Possible: !always, When: when, Pos: f.Pos,
			Lines: []string{what + " is not valid, so the update " + say.Will(always) + " fail", say.Sentence(f.Cause)}}
		if p.Sets.Minus(context, when) != outcome.Never {
			d.Lines = append(d.Lines, say.HappensWhen(p.Sets.Describe(when)))
		}
		d.Lines = append(d.Lines, f.Advice)
		p.Report(d)
	}
}

func clashed(p *judge.Pass, clash judge.Clash) judge.Finding {
	c, e, old, noun := clash.Change, clash.Effect, clash.Other.Resource, clash.Asks.Noun
	thing, fails := "the same "+noun, ", so the update "+say.Will(e.Certain)+" fail"
	if shown := clash.Other.Key[0]; !shown.Has(value.Secret|value.Concealed) && !clash.Asks.Shared {
		if clash.Other.Detail.Kind() == value.Text {
			thing, shown = "an overlapping "+noun, clash.Other.Detail
		}
		thing += " (" + say.Value(shown).String() + ")"
	}
	empty := ""
	if store := c.Type.Store; store != nil && p.Of(old.ID) != nil && p.Sets.And(p.Of(old.ID).HoldsData, e.When) != outcome.Never {
		empty = " A new " + noun + " would let the update through, but gives an empty " + store.Noun + "."
	}
	if old.ID == c.ID {
		advice := "Undo the edit, or remove the resource in one update and add it again in the next."
		if empty != "" {
			advice = "Undo the edit." + empty
		} else if noun == "name" || clash.Asks.Holder != nil {
			advice = "Undo the edit, or change the " + noun + " with it."
		}
		return p.About(c, e, say.Subject(c.Head)+" cannot be replaced under the same "+noun+fails, "The new resource is created while the old one still has "+thing+".", e.Advice, advice)
	}
	consequence := say.Subject(c.Head) + " needs the " + noun + " of " + old.ID + fails
	cause, advice := "It asks while "+old.ID+" still has "+thing+".", "Give it another "+noun+", or free this one in an earlier update."
	switch {
	case clash.Tenure == judge.Keeps:
		cause = old.ID + " has " + thing + ", and only one resource can."
	case clash.Tenure == judge.Yields:
		cause = old.ID + " gives up " + thing + " in this update, but nothing makes that happen first."
	case e.Action == change.Add && p.Head.Resource(old.ID) == nil:
		cause = "A new logical ID is a new resource, and it is created while " + old.ID + " still has " + thing + "."
		if advice = say.KeepID(old, c.Head).String() + "." + empty; empty == "" {
			advice = say.KeepID(old, c.Head).String() + ", or remove the old resource in one update and add the new in the next."
		}
	}
	if clash.Asks.Shared {
		consequence = say.Subject(c.Head) + " is the same " + noun + " as " + old.ID + ", so the update " + say.Will(e.Certain) + " fail, or leave neither"
		if clash.Tenure == judge.Keeps { // both stay, and so does the one that they share
			e.Certain, consequence = false, say.Subject(c.Head)+" is the same "+noun+" as "+old.ID+", so the update may fail, or one undo the other"
		}
	}
	d := judge.Finding{ID: c.ID, Possible: !e.Certain, Pos: cmp.Or(p.NewOwner(c.Head), e.Cause.Pos), Lines: []string{consequence, cause, say.HappensWhen(p.Sets.Describe(e.When)), advice}}
	if !clash.Asks.Shared {
		d.When = e.When
	}
	return d
}
