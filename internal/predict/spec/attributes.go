package spec

import (
	"cmp"
	"slices"
	"strings"
)

// attribute is how one attribute follows its resource.
type attribute struct {
	// mirrors is the property that it repeats.
	mirrors string
	// driver is the path whose every edit changes it, and alone is set if nothing else does.
	driver Path
	alone  bool
	// moves is set if any update may change it.
	moves bool
}

// Mirror gives the property that an attribute repeats whenever the template
// sets it. The attribute "" is the resource's Ref.
func (t *Type) Mirror(attribute string) string {
	switch {
	case !t.Known || t.Custom:
		return ""
	case attribute == "":
		return t.Ref
	case strings.HasSuffix(attribute, ".Port"):
		return "Port"
	}
	return cmp.Or(t.attributes[attribute].mirrors, attribute)
}

// Driver gives the property whose every edit surely changes the attribute, and
// whether nothing else does.
func (t *Type) Driver(attribute string) (property Path, alone bool) {
	if a := t.attributes[attribute]; a.driver != nil {
		return a.driver, a.alone
	}
	return nil, false
}

// Keeps reports whether an attribute outlasts an update in place. Attributes
// are told by their names, since AWS's lists of them are incomplete.
func (t *Type) Keeps(attribute string) bool {
	lower := strings.ToLower(attribute)
	switch {
	case attribute == "":
		return true
	case !t.Known || t.Custom || strings.HasPrefix(attribute, "Outputs."):
		return false
	case strings.Contains(lower, "version") && !t.Versioned, strings.Contains(lower, "revision"):
		return false
	case t.attributes[attribute].moves:
		return false
	case slices.ContainsFunc(t.Rules, func(r Rule) bool {
		return r.Decide == nil && r.Effect == Replaces && !r.Unsure && len(r.Path) == 1 && r.Path[0] == attribute
	}):
		return true
	}
	return slices.ContainsFunc([]string{
		"arn", "id", "identifier", "name", "endpoint", "url", "uri", "address", "port", "ip", "nameservers",
		"defaultsecuritygroup", "defaultnetworkacl", "ipv6cidrblocks", "cidrblockassociations", "availabilityzone", "creationtime", "createdat",
	}, func(suffix string) bool { return strings.HasSuffix(lower, suffix) })
}
