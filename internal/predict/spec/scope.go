package spec

import (
	"slices"
	"strings"
)

// Scope is the part of AWS within which a name must be unique.
type Scope uint8

// The scopes, from the narrowest.
const (
	// InRegion is one region of one account.
	InRegion Scope = iota
	// InAccount is every region of one account.
	InAccount
	// InPartition is every account and region, apart from those of another partition such as China's.
	InPartition
)

// Scope gives the scope of the type's claims. Unless a fact says more, the form of its ARN decides: an ARN with
// no region, such as a role's, stands for the same resource in all of them.
func (t *Type) Scope() Scope {
	switch {
	case curatedFacts(t.Name).isGlobal:
		return InPartition
	case strings.Contains(t.ARN, "::${Account}:"):
		return InAccount
	}
	return InRegion
}

// namedGlobally is for types whose names no other account can have.
func (s *service) namedGlobally(types string, source Source) {
	s.state(types, "Its name is unique across accounts", source, func(c *curated) { c.isGlobal = true })
}

// samTypes gives the SAM type that passes its author's name on to a resource of each family.
var samTypes = map[string]string{
	"AWS::Lambda::Function":            "AWS::Serverless::Function",
	"AWS::DynamoDB::Table":             "AWS::Serverless::SimpleTable",
	"AWS::StepFunctions::StateMachine": "AWS::Serverless::StateMachine",
}

// Spellings lists, sorted, the types that a template may write to get a resource of the same family as a type.
func Spellings(typeName string) []string {
	family := Family(typeName)
	names := []string{family}
	if sam := samTypes[family]; sam != "" {
		names = append(names, sam)
	}
	if build := services[namespaceOf(family)]; build != nil {
		for name, facts := range build().types {
			if facts.family == family {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return names
}
