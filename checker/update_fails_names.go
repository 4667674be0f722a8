package checker

import (
	"fmt"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/change"
	"github.com/cfn-gate/cfn-gate/internal/outcome"
	"github.com/cfn-gate/cfn-gate/internal/resolve"
	"github.com/cfn-gate/cfn-gate/internal/rules"
)

// namesTaken finds new resources that need the name of one that is still there while they are created.
func (a *audit) namesTaken() {
	leaving := map[string]*change.Change{}
	for _, c := range a.Changes {
		if c.Effects[0].Action == change.Delete {
			leaving[a.nameKey(c, a.base, c.Base)] = c
		}
	}
	delete(leaving, "")
	for _, c := range a.Changes {
		for _, e := range c.Effects {
			if e.Action == change.Replace && a.keepsName(c, e) {
				break
			}
			if e.Action == change.Add && len(leaving) > 0 {
				if old := leaving[a.nameKey(c, a.head, c.Head)]; old != nil && old != c {
					a.takesName(old, c, e)
				}
			}
		}
	}
}

// identityOf lists the properties that name a resource, or none if CloudFormation makes its name up.
func (a *audit) identityOf(c *change.Change, r *resolve.Resource) (properties []string, named outcome.Set) {
	named = outcome.Always
	for _, name := range c.Type.Identity {
		name, optional := strings.CutSuffix(name, "?")
		if properties = append(properties, name); !optional {
			named = a.al.And(named, a.al.Present(a.al.Project(r.Properties, name)))
		}
	}
	if properties == nil {
		return nil, outcome.Never
	}
	return properties, named
}

// nameKey is the same for two resources that have the same name in the same place, and "" for one with none.
func (a *audit) nameKey(c *change.Change, side *resolve.Stack, r *resolve.Resource) string {
	properties, named := a.identityOf(c, r)
	if named == outcome.Never {
		return ""
	}
	key := fmt.Sprint(r.Type, r.Template.Parameters[resolve.Region].Hash(), r.Template.Parameters[resolve.AccountID].Hash())
	for _, name := range properties {
		key += fmt.Sprint(" ", a.Expand(side, a.al.Project(r.Properties, name)).Hash())
	}
	return key
}

// sameName gives the outcomes, among those given, in which a new resource has the name of an old one, for sure.
func (a *audit) sameName(c *change.Change, old, now *resolve.Resource, within outcome.Set) (same outcome.Set, name string) {
	properties, before := a.identityOf(c, old)
	_, after := a.identityOf(c, now)
	same = a.al.And(within, a.al.And(before, after))
	for _, property := range properties {
		certain, possible := a.Differ(a.al.Project(old.Properties, property), a.al.Project(now.Properties, property), same)
		same = a.al.Minus(same, a.al.Or(certain, possible))
	}
	if same != outcome.Never {
		name = "the same " + properties[0] + " (" + shown(a.al.Project(now.Properties, properties[0])) + ")"
	}
	return same, name
}

func (a *audit) keepsName(c *change.Change, e change.Effect) bool {
	if c.Type.DeletesFirst || c.Retyped() {
		return false
	}
	surely, name := a.sameName(c, c.Base, c.Head, e.When)
	if surely == outcome.Never {
		return false
	}
	e.When = surely
	advice := "Undo the edit, or change the name with it."
	if store := c.Type.Store; store != nil && a.al.And(c.HoldsData, surely) != outcome.Never {
		advice = "Undo the edit. A new name would let the update through, but gives an empty " + store.Noun
		if e.Fate == change.Destroyed {
			advice += " and destroys this one"
		}
		advice += "."
	}
	a.report(a.about(rules.UpdateFails, c, e, subject(c.Head)+" cannot be replaced under the same name, so the update "+will(e.Certain)+" fail",
		"The new resource is created while the old one still has "+name+".", e.Advice, advice))
	return true
}

func (a *audit) takesName(old, c *change.Change, e change.Effect) {
	surely, name := a.sameName(c, old.Base, c.Head, a.al.And(e.When, old.Effects[0].When))
	if surely == outcome.Never {
		return
	}
	consequence := subject(c.Head) + " needs the name of " + old.ID + ", so the update will fail"
	cause := "A new logical ID is a new resource, and it is created while " + old.ID + " still has " + name + "."
	advice := "Keep the logical ID " + old.Base.Name() + ", or remove the old resource in one update and add the new in the next."
	if store := c.Type.Store; store != nil {
		advice = "Keep the logical ID " + old.Base.Name() + ". A new name would let the update through, but gives an empty " + store.Noun + "."
	} else if c.Type.Name == "AWS::Route53::RecordSet" {
		consequence = subject(c.Head) + " is the same record as " + old.ID + ", so the update will fail or delete it"
		cause = "If the new record is written, the clean-up of " + old.ID + " then deletes that same record."
	}
	when := a.al.Describe(surely)
	if when != "" {
		when = "This happens when " + when + "."
	}
	a.report(draft{rule: rules.UpdateFails, id: c.ID, possible: !a.al.Sure(surely), pos: e.Cause.Pos, lines: []string{consequence, cause, when, advice}})
}
