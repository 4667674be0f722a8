package rules

import (
	"github.com/cfn-gate/cfn-gate/internal/judge"
	"github.com/cfn-gate/cfn-gate/internal/judge/say"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Loosening is the ways in which the head's configuration would let more through in later changes.
type Loosening struct {
	Severities []Lowered
	// Ignored lists the templates and deploy files that it newly ignores.
	Ignored []string
	// LoseRole lists the stacks that lose their deploy role, and TakeOwnPolicy those that get policy-from: head.
	LoseRole, TakeOwnPolicy []string
}

// Lowered is a rule that gets a milder severity.
type Lowered struct {
	Rule     string
	From, To judge.Severity
}

// IsEmpty reports whether nothing is loosened.
func (l Loosening) IsEmpty() bool {
	return len(l.Severities)+len(l.Ignored)+len(l.LoseRole)+len(l.TakeOwnPolicy) == 0
}

// OfLoosening words a change that loosens the configuration in a file.
func OfLoosening(file string, l Loosening) judge.Finding {
	const (
		maxCauses  = 10
		maxIgnored = 3
	)
	var causes []say.Text
	for _, lowered := range l.Severities {
		causes = append(causes, say.Textf("%s goes from %s to %s.", lowered.Rule, lowered.From, lowered.To))
	}
	if len(l.Ignored) > 0 {
		causes = append(causes, say.Textf("It now ignores %s.", say.List(l.Ignored, maxIgnored)))
	}
	for _, stack := range l.LoseRole {
		causes = append(causes, say.Textf("The stack %s loses its deploy-role.", stack))
	}
	for _, stack := range l.TakeOwnPolicy {
		causes = append(causes, say.Textf("The stack %s will be judged by each change's own policy.", stack))
	}
	return judge.Finding{
		Rule:        PolicyWeakened,
		Pos:         template.Pos{File: file},
		Consequence: say.Textf("The configuration is loosened, so later changes will be checked less"),
		Causes:      causes[:min(len(causes), maxCauses)],
		Remedies: []say.Text{say.Textf("This change is still judged by the base's. " +
			"To let one finding through, use an accept entry instead.")},
	}
}
