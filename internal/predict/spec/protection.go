package spec

// Protection is the setting that guards a resource against deletion.
type Protection struct {
	// Path leads to the flag or, if there is an ItemKey, to a list of Key and Value pairs.
	Path Path
	// ItemKey is the Key of the pair whose Value is the flag, such as "deletion_protection.enabled".
	ItemKey string
}

// Protecting lists the values of the flag that switch protection on.
var Protecting = []string{
	"true", "True", "ACTIVE", "ENABLED", "Enabled", "prevent-all-deletion", "prevent-force-deletion",
}

// String names the setting as messages do.
func (p *Protection) String() string {
	if p.ItemKey == "" {
		return p.Path.String()
	}
	return p.Path.String() + "." + p.ItemKey
}

// protectedBy gives the property that guards against deletion.
func (s *service) protectedBy(types, path string, source Source) {
	s.protectedByItem(types, path, "", source)
}

// protectedByItem is like protectedBy, for a flag that is one of a list of Key and Value pairs.
func (s *service) protectedByItem(types, list, key string, source Source) {
	protection := &Protection{Path: ParsePath(list), ItemKey: key}
	s.state(types, "Protection", source, func(c *curated) { c.protection = protection })
}
