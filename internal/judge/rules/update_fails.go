package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// UpdateFails is the rule update-fails.
var UpdateFails = &judge.Rule{
	Name:     "update-fails",
	Severity: judge.Error,
	Summary:  "CloudFormation or the service will refuse the update",
	Reason: "Examples are a custom name kept through a replacement, a changed `Type`, two index changes at once, a reference that leads nowhere, " +
		"and the removal of a resource that the stored policy names.",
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
	namesTaken(p)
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
	if len(c.Refusals) == 0 {
		return
	}
	worst := c.Refusals[0]
	for _, e := range c.Refusals {
		if e.Certain && !worst.Certain {
			worst = e
		}
	}
	p.Report(p.About(c, worst, say.Subject(c.Head)+" cannot take this edit, so the update "+say.Will(worst.Certain)+" fail", worst.Advice))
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
		what, context := "The template", outcome.Always
		r := p.Head.Resource(f.ID)
		if r != nil {
			what, context = say.Subject(r), r.Exists
		}
		always := p.Sets.Minus(context, f.When) == outcome.Never && !f.Hypothetical
		when := p.Sets.Minus(f.When, known[k])
		if when == outcome.Never || reported[k] {
			continue
		}
		// A new lookup by an unknown key fails for keys that nobody uses; one that loses an entry may well matter.
		if f.Hypothetical {
			old := p.Base.Resource(f.ID)
			if old == nil || r == nil {
				continue
			}
			if at, lost := p.LostEntry(old.Template, r.Template, f.Mapping); lost {
				f.Pos = at
			} else if known[k] == outcome.Never {
				continue
			}
		}
		reported[k] = true
		d := judge.Finding{ID: f.ID, Possible: !always, Pos: f.Pos,
			Lines: []string{what + " is not valid, so the update " + say.Will(always) + " fail", say.Sentence(f.Cause)}}
		if !always {
			d.Lines = append(d.Lines, say.HappensWhen(p.Sets.Describe(when)))
		}
		d.Lines = append(d.Lines, f.Advice)
		p.Report(d)
	}
}

// namesTaken finds new resources that need the name of one that is still there while they are created.
func namesTaken(p *judge.Pass) {
	holders := nameHolders(p)
	for _, c := range p.Changes {
		for _, e := range c.Effects {
			if e.Action == change.Replace && keepsName(p, c, e) {
				break
			}
			if (e.Action == change.Add || e.Action == change.Replace && !c.Retyped()) && len(holders) > 0 &&
				slices.ContainsFunc(holders[nameKey(p, p.Head, c.Head)], func(old *resolve.Resource) bool { return takesName(p, old, c, e) }) {
				break
			}
		}
	}
}

// nameHolders indexes the base's resources by nameKey, for the types of which the update creates one.
func nameHolders(p *judge.Pass) map[string][]*resolve.Resource {
	created := map[string]bool{}
	for _, c := range p.Changes {
		if slices.ContainsFunc(c.Effects, func(e change.Effect) bool { return e.Action == change.Add || e.Action == change.Replace }) {
			created[spec.Family(c.Head.Type)] = true
		}
	}
	const most = 16 // holders of one name, each under a condition of its own
	holders := map[string][]*resolve.Resource{}
	for _, r := range p.Base.Resources {
		if created[spec.Family(r.Type)] {
			if key := nameKey(p, p.Base, r); key != "" && len(holders[key]) < most {
				holders[key] = append(holders[key], r)
			}
		}
	}
	return holders
}

// nameKey is the same for two resources that have the same name in the same place, and "" for one with none.
func nameKey(p *judge.Pass, side *resolve.Stack, r *resolve.Resource) string {
	properties, named := p.IdentityOf(r)
	if named == outcome.Never {
		return ""
	}
	key := fmt.Sprint(spec.Family(r.Type), r.Template.Parameters[resolve.Region].Hash(), r.Template.Parameters[resolve.AccountID].Hash())
	for _, name := range properties {
		key += fmt.Sprint(" ", p.Expand(side, p.NamePart(r, name)).Hash())
	}
	return key
}

// clash is a new resource's need of an old one's name.
type clash struct {
	// when holds the outcomes in which the two are surely the same.
	when outcome.Set
	// noun is "name", or the property if it is something else, such as an address.
	noun string
	// same is a phrase such as `the same TopicName ("alerts")`.
	same string
}

func sameName(p *judge.Pass, old, now *resolve.Resource, within outcome.Set) clash {
	properties, before := p.IdentityOf(old)
	_, after := p.IdentityOf(now)
	when := p.Sets.And(within, p.Sets.And(before, after))
	for _, property := range properties {
		certain, possible := p.Differ(p.NamePart(old, property), p.NamePart(now, property), when)
		when = p.Sets.Minus(when, p.Sets.Or(certain, possible))
	}
	if when == outcome.Never {
		return clash{}
	}
	found := clash{when: when, noun: properties[0], same: "the same " + properties[0]}
	if strings.HasSuffix(found.noun, "Name") || strings.HasSuffix(found.noun, "Identifier") {
		found.noun = "name"
	}
	if v := p.NamePart(now, properties[0]); !v.Has(value.Secret) && v.Kind() != value.List {
		found.same += " (" + say.Shown(v) + ")"
	}
	return found
}

func keepsName(p *judge.Pass, c *change.Change, e change.Effect) bool {
	if c.Type.DeletesFirst || c.Retyped() {
		return false
	}
	name := sameName(p, c.Base, c.Head, e.When)
	if name.when == outcome.Never {
		return false
	}
	e.When = name.when
	advice := "Undo the edit, or change the " + name.noun + " with it."
	if store := c.Type.Store; store != nil && p.Sets.And(c.HoldsData, name.when) != outcome.Never {
		advice = "Undo the edit. A new " + name.noun + " would let the update through, but gives an empty " + store.Noun
		if e.Fate == change.Destroyed {
			advice += " and destroys this one"
		}
		advice += "."
	}
	p.Report(p.About(c, e, say.Subject(c.Head)+" cannot be replaced under the same "+name.noun+", so the update "+say.Will(e.Certain)+" fail",
		"The new resource is created while the old one still has "+name.same+".", e.Advice, advice))
	return true
}

// heldUntil gives the outcomes in which an old resource keeps its name until the clean-up, or for good, and whether it then leaves.
func heldUntil(p *judge.Pass, old *resolve.Resource) (when outcome.Set, leaves bool) {
	c := p.Of(old.ID)
	if c == nil {
		return old.Exists, false
	}
	for _, e := range c.Effects {
		if e.Action == change.Delete || e.Action == change.Replace && e.Certain && !c.Type.DeletesFirst {
			when, leaves = p.Sets.Or(when, e.When), leaves || e.Action == change.Delete
		}
	}
	// One that is renamed in place may give up its name in time.
	if c.Head != nil && !c.Retyped() {
		when = p.Sets.Or(when, sameName(p, old, c.Head, p.Sets.And(old.Exists, c.Head.Exists)).when)
	}
	return when, leaves
}

func takesName(p *judge.Pass, old *resolve.Resource, c *change.Change, e change.Effect) bool {
	if old.ID == c.ID {
		return false
	}
	held, leaves := heldUntil(p, old)
	name := sameName(p, old, c.Head, p.Sets.And(e.When, held))
	if name.when == outcome.Never {
		return false
	}
	certain := e.Certain && p.Sets.Sure(name.when)
	consequence := say.Subject(c.Head) + " needs the " + name.noun + " of " + old.ID + ", so the update " + say.Will(certain) + " fail"
	cause := "A new logical ID is a new resource, and it is created while " + old.ID + " still has " + name.same + "."
	advice := say.KeepID(old, c.Head) + ", or remove the old resource in one update and add the new in the next."
	switch store := c.Type.Store; {
	case !leaves || e.Action == change.Replace:
		cause = "It is created while " + old.ID + " still has " + name.same + "."
		advice = "Give it a " + name.noun + " of its own, or free this one in an earlier update."
	case store != nil:
		advice = say.KeepID(old, c.Head) + ". A new " + name.noun + " would let the update through, but gives an empty " + store.Noun + "."
	case judge.IsRecord(old):
		consequence = say.Subject(c.Head) + " is the same record as " + old.ID + ", so the update will fail or delete it"
		cause = "If the new record is written, the clean-up of " + old.ID + " then deletes that same record."
	}
	when := say.HappensWhen(p.Sets.Describe(name.when))
	p.Report(judge.Finding{ID: c.ID, Possible: !certain, Pos: cmp.Or(p.NewOwner(c.Head), e.Cause.Pos), Lines: []string{consequence, cause, when, advice}})
	return true
}
