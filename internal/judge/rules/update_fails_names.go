package checker

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// namesTaken finds new resources that need the name of one that is still there while they are created.
func (a *audit) namesTaken() {
	holders := a.nameHolders()
	for _, c := range a.Changes {
		for _, e := range c.Effects {
			if e.Action == change.Replace && a.keepsName(c, e) {
				break
			}
			if (e.Action == change.Add || e.Action == change.Replace && !c.Retyped()) && len(holders) > 0 &&
				slices.ContainsFunc(holders[a.nameKey(a.head, c.Head)], func(old *resolve.Resource) bool { return a.takesName(old, c, e) }) {
				break
			}
		}
	}
}

// nameHolders indexes the base's resources by nameKey, for the types of which the update creates one.
func (a *audit) nameHolders() map[string][]*resolve.Resource {
	created := map[string]bool{}
	for _, c := range a.Changes {
		if slices.ContainsFunc(c.Effects, func(e change.Effect) bool { return e.Action == change.Add || e.Action == change.Replace }) {
			created[spec.Family(c.Head.Type)] = true
		}
	}
	const most = 16 // holders of one name, each under a condition of its own
	holders := map[string][]*resolve.Resource{}
	for _, r := range a.base.Resources {
		if created[spec.Family(r.Type)] {
			if key := a.nameKey(a.base, r); key != "" && len(holders[key]) < most {
				holders[key] = append(holders[key], r)
			}
		}
	}
	return holders
}

// identityOf lists the properties that name a resource, or none if CloudFormation makes its name up.
func (a *audit) identityOf(r *resolve.Resource) (properties []string, named outcome.Set) {
	named = outcome.Always
	for _, name := range a.catalog.Lookup(r.Type).Identity {
		name, optional := strings.CutSuffix(name, "?")
		if properties = append(properties, name); !optional {
			named = a.al.And(named, a.al.Present(a.namePart(r, name)))
		}
	}
	if properties == nil {
		return nil, outcome.Never
	}
	return properties, named
}

func isRecord(r *resolve.Resource) bool { return strings.HasPrefix(r.Type, "AWS::Route53::RecordSet") }

// namePart gives one property of a resource's identity. A DNS name is the same with or without its last dot.
func (a *audit) namePart(r *resolve.Resource, property string) *value.Value {
	v := a.al.Project(r.Properties, strings.Split(property, ".")...)
	if isRecord(r) && property == "Name" && (v.Kind() == value.Text || v.Kind() == value.Concat || v.Kind() == value.Unknown) && !strings.HasSuffix(v.Pattern(), ".") {
		return a.al.Concat(v.Pos, v, value.NewText(v.Pos, "."))
	}
	return v
}

// nameKey is the same for two resources that have the same name in the same place, and "" for one with none.
func (a *audit) nameKey(side *resolve.Stack, r *resolve.Resource) string {
	properties, named := a.identityOf(r)
	if named == outcome.Never {
		return ""
	}
	key := fmt.Sprint(spec.Family(r.Type), r.Template.Parameters[resolve.Region].Hash(), r.Template.Parameters[resolve.AccountID].Hash())
	for _, name := range properties {
		key += fmt.Sprint(" ", a.Expand(side, a.namePart(r, name)).Hash())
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

func (a *audit) sameName(old, now *resolve.Resource, within outcome.Set) clash {
	properties, before := a.identityOf(old)
	_, after := a.identityOf(now)
	when := a.al.And(within, a.al.And(before, after))
	for _, property := range properties {
		certain, possible := a.Differ(a.namePart(old, property), a.namePart(now, property), when)
		when = a.al.Minus(when, a.al.Or(certain, possible))
	}
	if when == outcome.Never {
		return clash{}
	}
	found := clash{when: when, noun: properties[0], same: "the same " + properties[0]}
	if strings.HasSuffix(found.noun, "Name") || strings.HasSuffix(found.noun, "Identifier") {
		found.noun = "name"
	}
	if v := a.namePart(now, properties[0]); !v.Has(value.Secret) && v.Kind() != value.List {
		found.same += " (" + shown(v) + ")"
	}
	return found
}

func (a *audit) keepsName(c *change.Change, e change.Effect) bool {
	if c.Type.DeletesFirst || c.Retyped() {
		return false
	}
	name := a.sameName(c.Base, c.Head, e.When)
	if name.when == outcome.Never {
		return false
	}
	e.When = name.when
	advice := "Undo the edit, or change the " + name.noun + " with it."
	if store := c.Type.Store; store != nil && a.al.And(c.HoldsData, name.when) != outcome.Never {
		advice = "Undo the edit. A new " + name.noun + " would let the update through, but gives an empty " + store.Noun
		if e.Fate == change.Destroyed {
			advice += " and destroys this one"
		}
		advice += "."
	}
	a.report(a.about(rules.UpdateFails, c, e, subject(c.Head)+" cannot be replaced under the same "+name.noun+", so the update "+will(e.Certain)+" fail",
		"The new resource is created while the old one still has "+name.same+".", e.Advice, advice))
	return true
}

// held gives the outcomes in which an old resource keeps its name until the clean-up, or for good, and whether it then leaves.
func (a *audit) held(old *resolve.Resource) (when outcome.Set, leaves bool) {
	c := a.Of(old.ID)
	if c == nil {
		return old.Exists, false
	}
	for _, e := range c.Effects {
		if e.Action == change.Delete || e.Action == change.Replace && e.Certain && !c.Type.DeletesFirst {
			when, leaves = a.al.Or(when, e.When), leaves || e.Action == change.Delete
		}
	}
	// One that is renamed in place may give up its name in time.
	if c.Head != nil && !c.Retyped() {
		when = a.al.Or(when, a.sameName(old, c.Head, a.al.And(old.Exists, c.Head.Exists)).when)
	}
	return when, leaves
}

func (a *audit) takesName(old *resolve.Resource, c *change.Change, e change.Effect) bool {
	if old.ID == c.ID {
		return false
	}
	held, leaves := a.held(old)
	name := a.sameName(old, c.Head, a.al.And(e.When, held))
	if name.when == outcome.Never {
		return false
	}
	certain := e.Certain && a.al.Sure(name.when)
	consequence := subject(c.Head) + " needs the " + name.noun + " of " + old.ID + ", so the update " + will(certain) + " fail"
	cause := "A new logical ID is a new resource, and it is created while " + old.ID + " still has " + name.same + "."
	advice := keepID(old, c.Head) + ", or remove the old resource in one update and add the new in the next."
	switch store := c.Type.Store; {
	case !leaves || e.Action == change.Replace:
		cause = "It is created while " + old.ID + " still has " + name.same + "."
		advice = "Give it a " + name.noun + " of its own, or free this one in an earlier update."
	case store != nil:
		advice = keepID(old, c.Head) + ". A new " + name.noun + " would let the update through, but gives an empty " + store.Noun + "."
	case isRecord(old):
		consequence = subject(c.Head) + " is the same record as " + old.ID + ", so the update will fail or delete it"
		cause = "If the new record is written, the clean-up of " + old.ID + " then deletes that same record."
	}
	when := happensWhen(a.al.Describe(name.when))
	a.report(draft{rule: rules.UpdateFails, id: c.ID, possible: !certain, pos: cmp.Or(a.newOwner(c.Head), e.Cause.Pos), lines: []string{consequence, cause, when, advice}})
	return true
}
