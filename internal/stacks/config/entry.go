package config

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Stack is one entry of stacks. One with no Template adds settings to the stacks that its Name matches.
// Its paths are relative to the repository's root, and may end in #PART.
type Stack struct {
	Name, Template                                 string
	Policy, Parameters, OverridePolicy, DeployRole string
	Region, Account                                string
	PolicyFromHead                                 bool
	Pos                                            template.Pos
}

// StackName gives the name of the stack of an entry that names its template.
func (s Stack) StackName() string {
	return cmp.Or(s.Name, s.Template)
}

// NameOfMatch gives the name of the stack of one template that the entry's glob matches.
func (s Stack) NameOfMatch(template string) string {
	if s.Name == "" {
		return template
	}
	return s.Name + ":" + template
}

// Files lists the files that the entry names, other than its template.
func (s Stack) Files() []string {
	names := []string{s.Policy, s.Parameters, s.OverridePolicy, s.DeployRole}
	return slices.DeleteFunc(names, func(name string) bool { return name == "" })
}

// WithDefaults fills in the settings that the entry leaves out.
func (s Stack) WithDefaults(defaults Stack) Stack {
	s.Policy = cmp.Or(s.Policy, defaults.Policy)
	s.Parameters = cmp.Or(s.Parameters, defaults.Parameters)
	s.OverridePolicy = cmp.Or(s.OverridePolicy, defaults.OverridePolicy)
	s.DeployRole = cmp.Or(s.DeployRole, defaults.DeployRole)
	s.Region = cmp.Or(s.Region, defaults.Region)
	s.Account = cmp.Or(s.Account, defaults.Account)
	s.PolicyFromHead = s.PolicyFromHead || defaults.PolicyFromHead
	return s
}

// SortBySpecificity puts first the entry that says most exactly which stack it means: one with no wildcard, and then
// the pattern with the most plain characters. Equals keep the order of the file.
func SortBySpecificity(entries []Stack) {
	slices.SortStableFunc(entries, func(a, b Stack) int {
		return cmp.Compare(b.specificity(), a.specificity())
	})
}

func (s Stack) specificity() int {
	pattern := cmp.Or(s.Template, s.Name)
	if !IsGlob(pattern) {
		return math.MaxInt
	}
	return len(pattern) - strings.Count(pattern, "*") - strings.Count(pattern, "?")
}

// Acceptance is one entry of accept.
type Acceptance struct {
	// Stack is any stack if empty. Resource is empty for findings that are about no resource.
	Stack, Resource, Rule, Reason string
}
