package spec

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"
)

// Each aws_*.go file has all that is curated about one service. It registers a function that states the facts, which
// is called only when one of the service's types is first looked up.

// curated is what a service's file says of one type.
type curated struct {
	name  string
	rules []Rule
	harms []*Harm
	// claims lists what only one resource can have, beside its name.
	claims func(Side) []Claim
	store  *Store
	// identity counts only if hasIdentity is set. It then takes the place of the generated one, even if it is empty.
	identity    []NamePart
	hasIdentity bool
	isGlobal    bool
	// noData overrules a generated fact that the type is stateful.
	noData     bool
	protection *Protection
	family     string
	arn        string
	versioned  bool
	free       bool
	attributes map[string]attribute
	citations  []Citation

	prerequisites []*Prerequisite
}

// service gathers the facts of one file. Its methods take the types as words: "Table" is in
// the service's first namespace, and "S3Express::DirectoryBucket" in another.
type service struct {
	namespace string
	types     map[string]*curated
}

// services maps a namespace, such as "RDS", to the function that builds its facts. It is written only at start-up.
var services = map[string]func() *service{}

// register gives the function that describes the types of some namespaces.
func register(namespaces string, describe func(*service)) {
	first, _, _ := strings.Cut(namespaces, " ")
	build := sync.OnceValue(func() *service {
		s := &service{namespace: first, types: map[string]*curated{}}
		describe(s)
		return s
	})
	for namespace := range strings.FieldsSeq(namespaces) {
		services[namespace] = build
	}
}

// namespaceOf gives "RDS" for "AWS::RDS::DBInstance", and "Custom" for "Custom::Thing".
func namespaceOf(typeName string) string {
	namespace, _, _ := strings.Cut(strings.TrimPrefix(typeName, "AWS::"), "::")
	return namespace
}

// curatedFacts gives what a service's file says of a type, which may be nothing.
func curatedFacts(typeName string) curated {
	build := services[namespaceOf(typeName)]
	if build == nil {
		return curated{}
	}
	facts := build().types[typeName]
	if facts == nil {
		return curated{}
	}
	return *facts
}

// CuratedTypes lists the types that some service's file describes, sorted. It builds the facts of every service.
func CuratedTypes() []string {
	var names []string
	for _, build := range services {
		names = slices.AppendSeq(names, maps.Keys(build().types))
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Family gives one name for the types that describe the same thing in a service.
func Family(name string) string {
	return cmp.Or(curatedFacts(name).family, name)
}

func (s *service) fullName(name string) string {
	switch {
	case s.namespace == "Custom":
		return "Custom::" + name
	case strings.Contains(name, "::"):
		return "AWS::" + name
	}
	return "AWS::" + s.namespace + "::" + name
}

// each lets a function add to the facts of each of some types.
func (s *service) each(types string, add func(*curated)) {
	for word := range strings.FieldsSeq(types) {
		name := s.fullName(word)
		if s.types[name] == nil {
			s.types[name] = &curated{name: name}
		}
		add(s.types[name])
	}
}

// state adds a fact to each of some types, and notes its source.
func (s *service) state(types, subject string, source Source, add func(*curated)) {
	s.each(types, func(c *curated) {
		add(c)
		c.citations = append(c.citations, Citation{Subject: subject, Source: source.forType(c.name)})
	})
}

// stores says that types hold data.
func (s *service) stores(types string, source Source, store Store) {
	s.state(types, subjectData, source, func(c *curated) { c.store = &store })
}

// storesNothing is for types that are flagged as stateful upstream, but whose data is in their cluster or their
// resources.
func (s *service) storesNothing(types string, source Source) {
	s.state(types, subjectData, source, func(c *curated) { c.noData = true })
}

// namedBy corrects the generated identity, which misses every type that AWS identifies by an ARN or an ID although
// its name, address or port must be unique too. A property that ends in "?" is an optional NamePart.
// With no properties, it says that the type has no name that must be unique.
func (s *service) namedBy(types, properties string, source Source) {
	s.state(types, subjectName, source, func(c *curated) {
		c.identity = parseIdentity(strings.Fields(properties))
		c.hasIdentity = true
	})
}

// claims gives the function that lists what only one resource can have, beside its name.
func (s *service) claims(types string, source Source, list func(Side) []Claim) {
	s.state(types, "What no other resource can have", source, func(c *curated) { c.claims = list })
}

// sameThingAs is for a type that describes the same thing in the service as another, and so shares its names.
func (s *service) sameThingAs(types, other string, source Source) {
	family := s.fullName(other)
	s.state(types, "Shares its names with "+family, source, func(c *curated) { c.family = family })
}

// arn gives the form of a type's ARN, where the generated one is not what Fn::GetAtt and IAM use.
func (s *service) arn(types, form string, source Source) {
	s.state(types, "Its ARN", source, func(c *curated) { c.arn = form })
}

// versioned is for types of which each release makes a new one.
func (s *service) versioned(types string, source Source) {
	s.state(types, "Each release makes a new one", source, func(c *curated) { c.versioned = true })
}

// free is for types that have nothing but what the template says, and cost nothing.
func (s *service) free(types string, source Source) {
	s.state(types, "Costs nothing if it is left behind", source, func(c *curated) { c.free = true })
}

// attribute says how some attributes follow the properties, where their names do not show it.
func (s *service) attribute(types, names string, source Source, a attribute) {
	subject := "What changes " + strings.ReplaceAll(names, " ", " and ")
	s.state(types, subject, source, func(c *curated) {
		if c.attributes == nil {
			c.attributes = map[string]attribute{}
		}
		for name := range strings.FieldsSeq(names) {
			c.attributes[name] = a
		}
	})
}
