package checker

import "github.com/cfn-gate/cfn-gate/internal/judge"

// Severity is how much a finding matters.
type Severity string

// The severities, from the least. Off is for settings only.
const (
	Off     Severity = "off"
	Notice  Severity = "notice"
	Warning Severity = "warning"
	Error   Severity = "error"
)

// AtLeast reports whether s is as severe as other, or more.
func (s Severity) AtLeast(other Severity) bool {
	return judge.Severity(s).AtLeast(judge.Severity(other))
}
