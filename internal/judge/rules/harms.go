package rules

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// This file words the harms that the facts describe, which several rules report.

// reportHarms reports the harms of a kind. advice is for facts that give none.
func reportHarms(p *judge.Pass, kind spec.HarmKind, advice string) {
	for _, c := range p.Changes {
		for _, harm := range p.HarmsOf(c, kind) {
			p.Report(harmFinding(p, c, harm, advice))
		}
	}
}

// harmSeverities has the severity of each harm that is milder than its rule's default.
var harmSeverities = map[spec.Weight]judge.Severity{spec.Lesser: judge.Warning, spec.Slight: judge.Notice}

func harmFinding(p *judge.Pass, c *change.Change, harm change.Harm, advice string) judge.Finding {
	// A replacement may be certain where the harm that it does is only possible.
	effect := harm.Effect
	effect.Certain = p.IsCertain(c, effect)

	damage := say.Code(harm.Fact.Describe(harm.Hit.Amount))
	consequence := say.Textf("%s %s %s", say.Resource(c.Resource()), say.Will(harm.Certain), damage)
	if effect.Destructive() {
		consequence = say.Textf("%s, and %s %s", say.Effect(c, effect), say.Will(harm.Certain), damage)
	}
	remedy := wordsFor(p).advice(cmp.Or(harm.Fact.Advice, advice))

	finding := p.OnEffect(c, effect, consequence, remedy)
	finding.Possible = !harm.Certain
	finding.Severity = harmSeverities[harm.Hit.Weight]
	if effect.Destructive() && !c.Type.DeletesFirst {
		finding.Loss = say.Textf("%s would %s", say.Ref(c.ID), damage)
	}
	return finding
}
