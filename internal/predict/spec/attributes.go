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

// lastingEndings end the names, in small letters, of the attributes that an update in place leaves as they are.
var lastingEndings = []string{
	"arn", "id", "identifier", "name", "endpoint", "url", "uri", "address", "port", "ip", "nameservers",
	"defaultsecuritygroup", "defaultnetworkacl", "ipv6cidrblocks", "cidrblockassociations", "availabilityzone",
	"creationtime", "createdat",
}

// Keeps reports whether an attribute outlasts an update in place. It goes by the
// attribute's name, since AWS's lists of attributes are incomplete.
func (t *Type) Keeps(attribute string) bool {
	lower := strings.ToLower(attribute)
	countsUpdates := strings.Contains(lower, "revision") || strings.Contains(lower, "version") && !t.Versioned
	switch {
	case attribute == "":
		return true
	case !t.Known || t.Custom || strings.HasPrefix(attribute, "Outputs."):
		return false
	case countsUpdates || t.attributes[attribute].moves:
		return false
	}
	return t.isCreateOnly(attribute) || hasAnySuffix(lower, lastingEndings)
}

// isCreateOnly reports whether every edit of a top-level property surely replaces the resource.
func (t *Type) isCreateOnly(property string) bool {
	return slices.ContainsFunc(t.Rules, func(r Rule) bool {
		alwaysReplaces := r.Decide == nil && r.Effect == Replaces && !r.Unsure
		return alwaysReplaces && slices.Equal(r.Path, Path{property})
	})
}
