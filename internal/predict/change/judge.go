package change

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// judge turns the differences in a resource's properties into effects, by its type's rules.
func (c *Comparison) judge(change *Change, when outcome.Set) {
	if len(change.differences) == 0 {
		return
	}
	notes := map[string]string{}
	for _, rule := range change.Type.Rules {
		differences := c.differencesAt(change, rule.Path, when)
		if len(differences) == 0 {
			continue
		}
		if rule.Decide == nil && rule.Effect == spec.InPlace {
			notes[rule.Path[0]] = rule.Why
			continue
		}
		c.applyRule(change, rule, differences)
	}
	for _, d := range change.differences {
		e := Effect{Action: Modify, Certain: d.certain, When: d.when, Cause: d.cause, Why: notes[d.property()]}
		switch {
		case change.Type.Custom:
			e.Why = "it is a custom resource, so its handler may replace it"
		case change.Type.Name == cdkMetadata:
		case !change.Type.Known:
			c.record(change, Effect{Action: Replace, When: d.when, Cause: d.cause, Why: "nothing is known of its type"})
		case d.property() == "" || strings.HasPrefix(d.property(), "Fn::"):
			c.record(change, Effect{Action: Replace, When: d.when, Cause: d.cause, Why: "which properties change is not known"})
		}
		c.record(change, e)
	}
	// What the service refuses in place does not matter to a resource that is built anew.
	replaced := c.SurelyReplaced(change)
	for i := range change.Refusals {
		change.Refusals[i].When = c.al.Minus(change.Refusals[i].When, replaced)
	}
	change.Refusals = slices.DeleteFunc(change.Refusals, func(e Effect) bool { return e.When == outcome.Never })
}

// SurelyReplaced gives the outcomes in which a change is certain to replace its resource.
func (c *Comparison) SurelyReplaced(change *Change) outcome.Set {
	replaced := outcome.Never
	for _, e := range change.Effects {
		if e.Action == Replace && e.Certain {
			replaced = c.al.Or(replaced, e.When)
		}
	}
	return replaced
}

// differencesAt gives the differences that fall at or under a path of properties.
func (c *Comparison) differencesAt(change *Change, path spec.Path, when outcome.Set) []difference {
	var found []difference
	for _, d := range change.differences {
		if d.property() == path[0] {
			found = append(found, d)
		}
	}
	if len(found) == 0 || len(path) == 1 {
		return found
	}
	// The difference may be in a parent that comes or goes, with or without the path inside it.
	shown := append([]string{"Properties"}, path...)
	if i := slices.Index(shown, "*"); i >= 0 {
		shown = shown[:i]
	}
	return c.diff(subjectOf(change), c.al.Project(change.Base.Properties, path...), c.al.Project(change.Head.Properties, path...), when, shown...)
}

func (c *Comparison) applyRule(change *Change, rule spec.Rule, differences []difference) {
	apply := func(verdict spec.Verdict, when outcome.Set) {
		for _, d := range differences {
			e := Effect{Action: Replace, Certain: d.certain && !verdict.Unsure, When: c.al.And(when, d.when), Cause: d.cause, Why: verdict.Why, Advice: verdict.Advice}
			switch {
			case verdict.Effect == spec.Replaces:
				c.record(change, e)
			case verdict.Effect == spec.Refused && e.When != outcome.Never:
				e.Action, e.Certain = Modify, e.Certain && c.al.Sure(e.When)
				change.Refusals = append(change.Refusals, e)
			}
		}
	}
	if rule.Decide == nil {
		apply(rule.Verdict, outcome.Always)
		return
	}
	differs := outcome.Never
	for _, d := range differences {
		differs = c.al.Or(differs, d.when)
	}
	verdicts, order := map[spec.Verdict]outcome.Set{}, []spec.Verdict(nil)
	unvisited := c.al.Explore(differs, func(w *outcome.Walk) {
		// Old and New keep their unknowns, so that Differ knows a literal swapped for a parameter as such.
		settled := func(r *resolve.Resource) *value.Value {
			return c.al.Settle(w, c.al.Project(r.Properties, rule.Path...))
		}
		verdict := rule.Judge(spec.Edit{Resource: c.view(change.ID, w), Old: settled(change.Base), New: settled(change.Head)})
		if verdicts[verdict] == outcome.Never {
			order = append(order, verdict)
		}
		verdicts[verdict] = c.al.Or(verdicts[verdict], w.Now())
	})
	for _, verdict := range order {
		apply(verdict, verdicts[verdict])
	}
	apply(spec.Verdict{Effect: rule.Effect, Unsure: true, Why: rule.Why}, unvisited)
}
