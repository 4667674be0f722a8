// Package spec holds the facts about resource types: what replaces each, what
// names it, whether it holds data, and what deploying it needs. Generated tables
// give the breadth, and a file for each service corrects them.
package spec

//go:generate go run ../../../dev/generate/facts -cfn-lint=$CFN_LINT

// Type is what is known of one resource type.
type Type struct {
	Name string
	// Known is false for a type with no facts at all.
	Known bool
	// Custom is set for a custom resource, whose handler decides what an update does.
	Custom bool
	// Rules say what an edit does. An edit that none covers is made in place.
	Rules []Rule
	Harms []*Harm
	// Identity lists the properties that together name a resource, if the template can choose them.
	Identity []NamePart
	// Ref is the property or attribute that Ref returns, if known.
	Ref string
	// ARN is the form of its ARN, with ${...} for the parts that vary, if known.
	ARN string
	// DeletesFirst is set if a replacement deletes the old resource before it creates the new.
	DeletesFirst bool
	// Store describes the data that the type holds. It is nil if there is none.
	Store *Store
	// Protection is the setting that guards against deletion, or nil.
	Protection *Protection
	// Versioned is set if each release makes a new one, as with a function's versions.
	Versioned bool
	// Free is set if it has nothing but what the template says, and costs nothing.
	Free bool
	// Citations give the sources of all these facts, except for Rules and Harms, which have their own.
	Citations []Citation

	attributes map[string]attribute
	claims     func(Side) []Claim

	prerequisites []*Prerequisite
}
