package judge

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// ReportHarms reports the harms of a kind that the facts find, once for each thing said of a resource. advice is for facts that give none.
func (p *Pass) ReportHarms(kind spec.HarmKind, advice string) {
	for _, c := range p.Changes {
		said := map[string]bool{}
		for _, h := range c.Harms {
			says := h.Fact.Tell(h.Hit.Amount)
			if h.Fact.Kind != kind || said[says] || h.Action == change.Modify && p.isRefused(c, h.When) {
				continue
			}
			said[says] = true
			e, consequence := h.Effect, say.Subject(c.Resource())+" "+say.Will(h.Certain)+" "+says
			if e.Certain = p.isSure(c, e); e.Destructive() {
				consequence = say.Happens(c, e) + ", and " + say.Will(h.Certain) + " " + says
			}
			d := p.About(c, e, consequence, cmp.Or(h.Fact.Advice, advice))
			d.Possible, d.Severity = !h.Certain, map[spec.Weight]Severity{spec.Lesser: Warning, spec.Slight: Notice}[h.Hit.Weight]
			if e.Destructive() && !c.Type.DeletesFirst {
				d.Loss = say.Textf("%s would %s", say.Ref(c.ID), say.Code(says))
			}
			p.Report(d)
		}
	}
}

// isSure reports whether the effect behind a harm is certain, whatever the doubt about the harm itself.
func (u *Update) isSure(c *change.Change, e change.Effect) bool {
	return slices.ContainsFunc(c.Effects, func(own change.Effect) bool {
		return own.Action == e.Action && own.Certain && u.Sets.And(own.When, e.When) != outcome.Never
	})
}

// Refusals lists the edits to a resource that its service rejects, the surest first.
func (u *Update) Refusals(c *change.Change) []change.Effect {
	all := slices.Clone(c.Refusals)
	for _, h := range c.Harms {
		if h.Fact.Kind == spec.Fails {
			h.Why, h.Advice = h.Fact.Tell(h.Hit.Amount), h.Fact.Advice
			all = append(all, h.Effect)
		}
	}
	slices.SortStableFunc(all, func(a, b change.Effect) int {
		return map[bool]int{true: 1}[b.Certain] - map[bool]int{true: 1}[a.Certain]
	})
	return all
}

func (u *Update) isRefused(c *change.Change, when outcome.Set) bool {
	return slices.ContainsFunc(u.Refusals(c), func(e change.Effect) bool { return e.Certain && u.Sets.Minus(when, e.When) == outcome.Never })
}
