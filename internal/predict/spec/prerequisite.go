package spec

import (
	"slices"
	"strings"
)

// Prerequisite is what a resource must have for some of its attributes to exist. Without it, Fn::GetAtt fails.
type Prerequisite struct {
	// Needs completes "it exists only with ...".
	Needs string
	// IsUnmet reports whether a resource is known to lack it. A value that is not known may always meet it.
	IsUnmet func(Side) bool
	// Unsure is set if no source says that reading the attribute fails.
	Unsure bool

	attributes []string
}

// Prerequisite gives what an attribute needs in order to exist, or nil if it always does.
func (t *Type) Prerequisite(attribute string) *Prerequisite {
	for _, p := range t.prerequisites {
		if slices.Contains(p.attributes, attribute) {
			return p
		}
	}
	return nil
}

// existsOnly says that some attributes exist only with a prerequisite.
func (s *service) existsOnly(types, attributes string, source Source, p Prerequisite) {
	p.attributes = strings.Fields(attributes)
	p.Unsure = p.Unsure || source == inferred
	subject := strings.Join(p.attributes, " and ") + ": only with " + p.Needs
	s.state(types, subject, source, func(c *curated) { c.prerequisites = append(c.prerequisites, &p) })
}

// leavesOut tests that a resource does not have a property.
func leavesOut(property string) func(Side) bool {
	return func(r Side) bool { return r.Get(property) == nil }
}

// leavesAt tests that a property is left out, or has its default in any letter case.
func leavesAt(property, defaultValue string) func(Side) bool {
	return func(r Side) bool {
		given := r.Get(property)
		return given == nil || strings.EqualFold(given.Str(), defaultValue)
	}
}
