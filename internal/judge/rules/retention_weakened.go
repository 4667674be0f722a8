package rules

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
)

// RetentionWeakened is the rule retention-weakened.
var RetentionWeakened = &judge.Rule{
	Name:     "retention-weakened",
	Severity: judge.Warning,
	Summary:  "A resource loses protection against deletion",
	Reason:   "`DeletionPolicy`, `UpdateReplacePolicy` or deletion protection is loosened. Nothing is lost yet, but the next change can lose it. It is a notice for a resource that holds nothing.",
	Remedies: []string{"Put the protection back, unless this is the first step of removing the resource."},
	Run:      retentionWeakened,
}

func retentionWeakened(p *judge.Pass) {
	for _, c := range p.Changes {
		if c.Base == nil || c.Head == nil || c.Retyped() || c.Type.Versioned {
			continue
		}
		both := p.Sets.And(c.Base.Exists, c.Head.Exists)
		var d judge.Finding
		note := func(lost outcome.Set, line string, path ...string) {
			if lost = p.Sets.And(lost, both); lost == outcome.Never {
				return
			}
			if when := p.Sets.Describe(lost); when != "" {
				line += " when " + when
			}
			if d.Lines == nil {
				d = judge.Finding{ID: c.ID, Pos: p.Blame(c, path...), Lines: []string{say.Subject(c.Head) + " loses protection against deletion"}}
			}
			d.Lines = append(d.Lines, line+".")
		}
		policy := func(name, event string, old, now change.Retention) {
			kept := p.Sets.Or(now.Retained, now.Snapshot)
			note(p.Sets.Minus(p.Sets.Or(old.Retained, old.Snapshot), kept), name+" is loosened, so "+event+" would destroy it", name)
			note(p.Sets.And(old.Retained, now.Snapshot), name+" goes from Retain to Snapshot, so "+event+" would leave only a snapshot", name)
		}
		policy("DeletionPolicy", "a removal", p.OnDelete(c.Base), p.OnDelete(c.Head))
		policy("UpdateReplacePolicy", "a replacement", p.OnReplace(c.Base), p.OnReplace(c.Head))
		if protection := c.Type.Protection; protection != nil {
			note(p.Sets.Minus(p.Protected(c.Base), p.Protected(c.Head)), protection.String()+" is switched off", append([]string{"Properties"}, protection.Path...)...)
		}
		if d.Lines != nil {
			d.Lines = append(d.Lines, "Put it back, unless this is the first step of removing the resource.")
			if store := c.Type.Store; c.Type.Free || store != nil && store.Brief != nil && store.Brief(c.Head.Properties, false) {
				d.Severity = judge.Notice
			}
			p.Report(d)
		}
	}
}
