package rules

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// Orphaned is the rule orphaned.
var Orphaned = &judge.Rule{
	Name:     "orphaned",
	Severity: judge.Notice,
	Summary:  "A retained resource leaves the stack",
	Reason: "It keeps its data and goes on costing, but nothing manages it. When a store is replaced it is a warning, since its users move to a new, empty one. " +
		"A resource that holds nothing and costs nothing, such as a parameter group, is not reported.",
	Remedies: []string{"Copy the data over, and delete the old resource by hand or import it into a stack."},
	Run:      orphaned,
}

func orphaned(p *judge.Pass) {
	p.ReportHarms(spec.Strands, "")
	for _, c := range p.Changes {
		i := slices.IndexFunc(c.Effects, func(e change.Effect) bool { return e.Fate == change.Retained })
		if _, blocked := p.Abandons(c); i < 0 || blocked || c.Retyped() || c.Type.Versioned || c.Type.Free {
			continue
		}
		const cost = "It goes on costing until it is deleted by hand or imported into a stack."
		e := c.Effects[i]
		if e.Action == change.Delete {
			p.Report(p.About(c, e, say.Subject(c.Base)+" "+say.Will(e.Certain)+" leave the stack, and is retained", cost))
			continue
		}
		if c.Type.Store == nil && c.Type.Known && !c.Type.Custom && !c.Base.Nests() {
			p.Report(p.About(c, e, say.Happens(c, e)+", and the old one is retained", e.Advice, cost))
			continue
		}
		d := p.About(c, e, say.Happens(c, e)+": the old one is retained, but its users move to a new, empty one", e.Advice,
			"Copy over what they need. The old one goes on costing until it is deleted by hand.")
		d.Severity = judge.Warning
		p.Report(d)
	}
}
