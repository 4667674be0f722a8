package checker

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

func (a *audit) retentionWeakened() {
	for _, c := range a.Changes {
		if c.Base == nil || c.Head == nil || c.Retyped() || slices.Contains(keptVersions, c.Type.Name) {
			continue
		}
		both := a.al.And(c.Base.Exists, c.Head.Exists)
		var d draft
		note := func(lost outcome.Set, line string, path ...string) {
			if lost = a.al.And(lost, both); lost == outcome.Never {
				return
			}
			if when := a.al.Describe(lost); when != "" {
				line += " when " + when
			}
			if d.lines == nil {
				d = draft{rule: rules.RetentionWeakened, id: c.ID, pos: a.Blame(c, path...), lines: []string{subject(c.Head) + " loses protection against deletion"}}
			}
			d.lines = append(d.lines, line+".")
		}
		policy := func(name, event string, old, now change.Retention) {
			kept := a.al.Or(now.Retained, now.Snapshot)
			note(a.al.Minus(a.al.Or(old.Retained, old.Snapshot), kept), name+" is loosened, so "+event+" would destroy it", name)
			note(a.al.And(old.Retained, now.Snapshot), name+" goes from Retain to Snapshot, so "+event+" would leave only a snapshot", name)
		}
		policy("DeletionPolicy", "a removal", a.OnDelete(c.Base), a.OnDelete(c.Head))
		policy("UpdateReplacePolicy", "a replacement", a.OnReplace(c.Base), a.OnReplace(c.Head))
		if path := c.Type.Protection(); path != nil {
			note(a.al.Minus(a.protected(c.Base), a.protected(c.Head)), path.String()+" is switched off", append([]string{"Properties"}, path...)...)
		}
		if d.lines != nil {
			d.lines = append(d.lines, "Put it back, unless this is the first step of removing the resource.")
			a.report(d)
		}
	}
}

// protected gives the outcomes in which a resource has deletion protection.
func (a *audit) protected(r *resolve.Resource) outcome.Set {
	set := outcome.Never
	if path := a.catalog.Lookup(r.Type).Protection(); path != nil {
		for _, flag := range a.al.Elements(a.al.Project(r.Properties, path...), outcome.Always) {
			set = a.al.Or(set, a.al.And(flag.When, a.al.OneOf(flag.Value, spec.Protecting...)))
		}
	}
	return set
}
