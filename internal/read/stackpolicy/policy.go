// Package stackpolicy reads and evaluates CloudFormation stack policies.
package stackpolicy

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// Action is something that an update does, which a policy can deny.
type Action string

// The actions of the policy language. It has none for adding a resource.
const (
	Modify  Action = "Update:Modify"
	Replace Action = "Update:Replace"
	Delete  Action = "Update:Delete"
)

// Actions lists them all.
var Actions = []Action{Modify, Replace, Delete}

const idPrefix = "LogicalResourceId/"

// Policy is a stack policy. A nil Policy is none, and allows everything.
type Policy struct {
	Statements []*Statement
	// Doubts are what the policy says that cannot do what it seems to, in any stack.
	Doubts []Doubt
	// Document is the policy as written.
	Document *template.Node
}

// Statement is one statement of a policy.
type Statement struct {
	Deny                   bool
	Actions, Resources     []*template.Node
	NotAction, NotResource bool
	Conditions             []Condition
	Pos                    template.Pos
}

// Condition limits a statement to some resource types.
type Condition struct {
	Types []*template.Node
	// Like is set if Types are patterns, and Negated if the condition is met by every other type.
	Like, Negated bool
}

// Doubt is a part of a policy that may not have the effect meant.
type Doubt struct {
	Pos             template.Pos
	Problem, Advice string
}

// Decision is a policy's answer.
type Decision struct {
	Allowed bool
	// By is the deciding statement. It is nil if none matches, which denies.
	By *Statement
}

// CheckMatchCost gives an error for a policy that would take too long to match against a stack.
// resources counts the stack's resources, and bytes is the length of all their IDs and types.
func (p *Policy) CheckMatchCost(resources, bytes int) error {
	const stepsPerComparison = 8 // Any comparison costs about this much, even with no wildcard.
	steps := 0
	for _, s := range p.statements() {
		for _, pattern := range s.patterns() {
			steps += stepsPerComparison * resources
			if wildcard.Has(pattern.Text) {
				steps += wildcard.Cost(pattern.Text) * bytes
			}
		}
	}
	if steps > limit.MatchSteps {
		return template.Errorf(p.Document.Pos,
			"the policy's patterns and the stack's resources are together past the limit on matching")
	}
	return nil
}

func (s *Statement) patterns() []*template.Node {
	patterns := slices.Concat(s.Actions, s.Resources)
	for _, c := range s.Conditions {
		patterns = append(patterns, c.Types...)
	}
	return patterns
}

func (p *Policy) statements() []*Statement {
	if p == nil {
		return nil
	}
	return p.Statements
}

// Decide says whether the policy allows an action on a resource.
// The first Deny that matches decides, and failing that the first Allow. If neither matches, the action is denied.
func (p *Policy) Decide(action Action, id, resourceType string) Decision {
	if p == nil {
		return Decision{Allowed: true}
	}
	var decision Decision
	for _, s := range p.Statements {
		if s.Deny && s.matches(action, id, resourceType) {
			return Decision{By: s}
		}
		if !s.Deny && !decision.Allowed && s.matches(action, id, resourceType) {
			decision = Decision{Allowed: true, By: s}
		}
	}
	return decision
}

func (s *Statement) matches(action Action, id, resourceType string) bool {
	return s.coversAction(action) && s.coversResource(id) && s.coversType(resourceType)
}

func (s *Statement) coversAction(action Action) bool {
	isListed := slices.ContainsFunc(s.Actions, func(n *template.Node) bool { return actionMatches(n.Text, action) })
	return isListed != s.NotAction
}

func (s *Statement) coversResource(id string) bool {
	isListed := slices.ContainsFunc(s.Resources, func(n *template.Node) bool { return resourceMatches(n.Text, id) })
	return isListed != s.NotResource
}

func (s *Statement) coversType(resourceType string) bool {
	for _, c := range s.Conditions {
		if !c.isMetBy(resourceType) {
			return false
		}
	}
	return true
}

func actionMatches(pattern string, action Action) bool {
	return wildcard.Match(strings.ToLower(pattern), strings.ToLower(string(action)))
}

// resourceMatches reports whether an entry of Resource covers a logical ID.
func resourceMatches(pattern, id string) bool {
	if rest, ok := strings.CutPrefix(pattern, idPrefix); ok {
		return wildcard.Match(rest, id)
	}
	return wildcard.Match(pattern, id) || wildcard.Match(pattern, idPrefix+id)
}

func (c Condition) isMetBy(resourceType string) bool {
	isListed := slices.ContainsFunc(c.Types, func(n *template.Node) bool {
		return n.Text == resourceType || c.Like && wildcard.Match(n.Text, resourceType)
	})
	return isListed != c.Negated
}

// Named gives the logical IDs that the policy names without a wildcard, each with the first place that does.
func (p *Policy) Named() map[string]template.Pos {
	named := map[string]template.Pos{}
	for _, s := range slices.Backward(p.statements()) {
		for _, n := range s.Resources {
			if !wildcard.Has(n.Text) {
				named[strings.TrimPrefix(n.Text, idPrefix)] = n.Pos
			}
		}
	}
	return named
}

// String sums a statement up, as in "Deny Update:Replace on LogicalResourceId/Server".
func (s *Statement) String() string {
	text := s.effect() + " " + summarize(s.Actions, s.NotAction) + " on " + summarize(s.Resources, s.NotResource)
	for _, c := range s.Conditions {
		text += " of type " + summarize(c.Types, c.Negated)
	}
	return text
}

func (s *Statement) effect() string {
	if s.Deny {
		return "Deny"
	}
	return "Allow"
}

// summarize writes the first few texts of a list.
func summarize(nodes []*template.Node, negated bool) string {
	const maxShown = 3
	var texts []string
	for _, n := range nodes[:min(len(nodes), maxShown)] {
		texts = append(texts, n.Text)
	}
	if len(nodes) > maxShown {
		texts = append(texts, "...")
	}
	if negated {
		return "all but " + strings.Join(texts, ", ")
	}
	return strings.Join(texts, ", ")
}
