package checker

import (
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/predict/change"
)

// keptVersions are retained on every release, so that one can go back to them.
var keptVersions = []string{"AWS::Lambda::Version", "AWS::Lambda::LayerVersion", "AWS::StepFunctions::StateMachineVersion", "AWS::ApiGateway::Deployment", "AWS::ECS::TaskDefinition"}

func (a *audit) orphaned() {
	for _, c := range a.Changes {
		i := slices.IndexFunc(c.Effects, func(e change.Effect) bool { return e.Fate == change.Retained })
		if i < 0 || c.Retyped() || slices.Contains(keptVersions, c.Type.Name) {
			continue
		}
		const cost = "It goes on costing until it is deleted by hand or imported into a stack."
		e := c.Effects[i]
		if e.Action == change.Delete {
			a.report(a.about(rules.Orphaned, c, e, subject(c.Base)+" "+will(e.Certain)+" leave the stack, and is retained", cost))
			continue
		}
		d := a.about(rules.Orphaned, c, e, happens(c, e)+": the old one is retained, but its users move to a new, empty one", e.Advice,
			"Copy over what they need. The old one goes on costing until it is deleted by hand.")
		d.severity = Warning
		a.report(d)
	}
}
