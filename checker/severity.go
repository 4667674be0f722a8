package checker

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/judge/rules"
	"github.com/cfn-gate/cfn-gate/internal/read/suggest"
)

// Severity is how much a finding matters.
type Severity string

// The severities, from the least. Off is for settings only.
const (
	Off     Severity = "off"
	Notice  Severity = "notice"
	Warning Severity = "warning"
	Error   Severity = "error"
)

func (s Severity) rank() int { return slices.Index([]Severity{Off, Notice, Warning, Error}, s) }

// AtLeast reports whether s is as severe as other, or more.
func (s Severity) AtLeast(other Severity) bool { return s.rank() >= other.rank() }

func (s Severity) atMost(most Severity) Severity {
	if s.AtLeast(most) {
		return most
	}
	return s
}

func (o Options) validate() error {
	if o.FailOn != "" && o.FailOn.rank() < 0 {
		return fmt.Errorf("FailOn is %q, which is not a severity", o.FailOn)
	}
	for _, name := range slices.Sorted(maps.Keys(o.Severities)) {
		if _, ok := rules.Find(name); !ok {
			return fmt.Errorf("there is no rule %q%s", name, suggest.Hint(name, rules.Names()))
		} else if o.Severities[name].rank() < 0 {
			return fmt.Errorf("%s is set to %q, which is not a severity", name, o.Severities[name])
		}
	}
	return nil
}

// severity applies the settings to a finding. One that its rule made milder
// than the default stays so, and one about a possible change is at most a warning.
func (o Options) severity(d draft) Severity {
	rule, _ := rules.Find(d.rule)
	usual := Severity(rule.Severity)
	severity := d.severity
	if severity == "" {
		severity = usual
	}
	if set, ok := o.Severities[d.rule]; ok && set != usual {
		if severity.AtLeast(usual) {
			severity = set
		} else {
			severity = severity.atMost(set)
		}
	}
	if d.possible {
		return severity.atMost(Warning)
	}
	return severity
}

func (o Options) accepted(stack string, d draft) (reason string, ok bool) {
	i := slices.IndexFunc(o.Accept, func(a Acceptance) bool {
		return a.Rule == d.rule && a.Resource == d.id && (a.Stack == "" || a.Stack == stack)
	})
	if i < 0 {
		return "", false
	}
	if o.Accept[i].Reason == "" {
		return "no reason given", true
	}
	return o.Accept[i].Reason, true
}
