package spec

import (
	"slices"
	"strings"
)

// Path leads to a property, one step for each level. The step "*" stands for every item of a list or map.
type Path []string

// ParsePath reads a path as the tables write it, such as "Replicas/*/Region".
func ParsePath(text string) Path {
	return strings.Split(text, "/")
}

// parsePaths reads paths that are separated by white space.
func parsePaths(text string) []Path {
	var paths []Path
	for word := range strings.FieldsSeq(text) {
		paths = append(paths, ParsePath(word))
	}
	return paths
}

// String writes the path as messages do, such as "Replicas.Region".
func (p Path) String() string {
	return strings.Join(p.withoutWildcards(), ".")
}

func (p Path) withoutWildcards() Path {
	return slices.DeleteFunc(slices.Clone(p), func(step string) bool { return step == "*" })
}

// Covers reports whether other is p or lies inside it.
func (p Path) Covers(other Path) bool {
	outer := p.withoutWildcards()
	inner := other.withoutWildcards()
	return len(outer) <= len(inner) && slices.Equal(outer, inner[:len(outer)])
}

// IsCoveredBy reports whether p is one of the paths or lies inside one.
func (p Path) IsCoveredBy(paths []Path) bool {
	return slices.ContainsFunc(paths, func(outer Path) bool { return outer.Covers(p) })
}

// without removes some paths from a list, in place.
func without(paths, unwanted []Path) []Path {
	return slices.DeleteFunc(paths, func(p Path) bool {
		return slices.ContainsFunc(unwanted, func(other Path) bool { return slices.Equal(p, other) })
	})
}

// NamePart is one of the properties that together name a resource.
type NamePart struct {
	Path Path
	// Optional is set for a part that only narrows where the name is unique, such as a security group's VpcId.
	// A resource that leaves it out still has a name.
	Optional bool
}

// parseIdentity reads name parts as the tables write them, such as "Budget.BudgetName" or, if optional, "VpcId?".
func parseIdentity(words []string) []NamePart {
	var parts []NamePart
	for _, word := range words {
		dotted, optional := strings.CutSuffix(word, "?")
		parts = append(parts, NamePart{Path: strings.Split(dotted, "."), Optional: optional})
	}
	return parts
}
