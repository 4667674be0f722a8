package judge

import (
	"fmt"
	"slices"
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

// Rank orders the severities. It is negative for any other text.
func (s Severity) Rank() int {
	return slices.Index([]Severity{Off, Notice, Warning, Error}, s)
}

// AtLeast reports whether s is as severe as other, or more.
func (s Severity) AtLeast(other Severity) bool { return s.Rank() >= other.Rank() }

// AtMost gives s, or limit if that is less severe.
func (s Severity) AtMost(limit Severity) Severity {
	if s.AtLeast(limit) {
		return limit
	}
	return s
}

// ParseFailOn reads the setting fail-on.
func ParseFailOn(text string) (Severity, error) {
	switch text {
	case "error":
		return Error, nil
	case "warning":
		return Warning, nil
	case "never":
		return Off, nil
	}
	return Error, fmt.Errorf("must be error, warning or never, not %q", text)
}
