package spec

import (
	"cmp"
	"strings"
	"sync"
)

// Each aws_*.go file has all that is curated about one service, as a function that is called when one of its types is first looked up.

// curated is what a service's file says of one type.
type curated struct {
	rules []Rule
	harms []*Harm
	holds func(Side) []Claim
	store *Store
	// identity and noData correct the generated facts.
	identity   *string
	noData     bool
	protection *Protection
	family     string
	arn        string
	versioned  bool
	free       bool
	attributes map[string]attribute
}

// service gathers the facts of one file. Its methods take the types as words: "Table" is in
// the service's first namespace, and "S3Express::DirectoryBucket" in another.
type service struct {
	namespace string
	types     map[string]*curated
}

// services is written only while the program starts.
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

func curatedFacts(name string) curated {
	namespace, _, _ := strings.Cut(strings.TrimPrefix(name, "AWS::"), "::")
	if build := services[namespace]; build != nil && build().types[name] != nil {
		return *build().types[name]
	}
	return curated{}
}

func (s *service) fullName(name string) string {
	if s.namespace == "Custom" {
		return "Custom::" + name
	} else if strings.Contains(name, "::") {
		return "AWS::" + name
	}
	return "AWS::" + s.namespace + "::" + name
}

func (s *service) each(types string, set func(*curated)) {
	for name := range strings.FieldsSeq(types) {
		name = s.fullName(name)
		s.types[name] = cmp.Or(s.types[name], &curated{})
		set(s.types[name])
	}
}

// edits says what edits do, where the generated facts are wrong or have no cases.
func (s *service) edits(rows ...row) {
	for _, r := range rows {
		s.each(r.types, func(c *curated) {
			for _, path := range parsePaths(r.paths) {
				c.rules = append(c.rules, Rule{Path: path, Verdict: r.verdict, Decide: r.decide, Curated: true, Source: Source{Document: r.source}})
			}
		})
	}
}

// stores says that types hold data.
func (s *service) stores(types string, store Store) {
	s.each(types, func(c *curated) { c.store = &store })
}

// holdNoData is for types that are flagged as stateful upstream, but whose data is in their cluster or their resources.
func (s *service) holdNoData(types string) { s.each(types, func(c *curated) { c.noData = true }) }

// namedBy corrects the generated identity, which misses every type that AWS identifies by an ARN or an ID although
// its name, address or port must be unique too. A property ending in "?" narrows where the name is unique, and may be absent.
func (s *service) namedBy(types, properties string) {
	s.each(types, func(c *curated) { c.identity = &properties })
}

// sameThingAs is for a type that describes the same thing in the service as another, and so shares its names.
func (s *service) sameThingAs(types, other string) {
	s.each(types, func(c *curated) { c.family = s.fullName(other) })
}

// arn gives the form of a type's ARN, where the generated one is not what Fn::GetAtt and IAM use.
func (s *service) arn(types, form string) { s.each(types, func(c *curated) { c.arn = form }) }

// versioned is for types of which each release makes a new one.
func (s *service) versioned(types string) { s.each(types, func(c *curated) { c.versioned = true }) }

// free is for types that hold nothing but what the template says, and cost nothing.
func (s *service) free(types string) { s.each(types, func(c *curated) { c.free = true }) }

// attribute says how some attributes follow the properties, where their names do not tell.
func (s *service) attribute(types, names string, a attribute) {
	s.each(types, func(c *curated) {
		if c.attributes == nil {
			c.attributes = map[string]attribute{}
		}
		for name := range strings.FieldsSeq(names) {
			c.attributes[name] = a
		}
	})
}

// Family gives one name for the types that describe the same thing in a service.
func Family(name string) string { return cmp.Or(curatedFacts(name).family, name) }
