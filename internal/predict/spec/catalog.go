package spec

import (
	"cmp"
	"slices"
	"strings"
	"sync"
)

// Catalog looks up types. It decodes only the rows asked for, and is safe for concurrent use.
type Catalog struct {
	schemas map[string]Schema
	// types maps a name to its *Type.
	types sync.Map
}

// NewCatalog makes a catalog of the embedded facts, in which the schemas given take their place.
func NewCatalog(schemas ...Schema) *Catalog {
	c := &Catalog{schemas: map[string]Schema{}}
	for _, s := range schemas {
		c.schemas[s.TypeName] = s
	}
	return c
}

// Names lists the types with facts, sorted.
func (c *Catalog) Names() []string {
	names := embeddedNames()
	for name := range c.schemas {
		names = append(names, name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Document gives the registry schema that was given for a type, or nil.
func (c *Catalog) Document(name string) []byte { return c.schemas[name].Document }

// Lookup gives the facts of a type, which may be none.
func (c *Catalog) Lookup(name string) *Type {
	cached, ok := c.types.Load(name)
	if !ok {
		cached, _ = c.types.LoadOrStore(name, c.decode(name))
	}
	t, _ := cached.(*Type)
	return t
}

const customResource = "AWS::CloudFormation::CustomResource"

// decode puts together what is generated and what is curated about a type.
func (c *Catalog) decode(name string) *Type {
	own := curatedFacts(name)
	if name == customResource || strings.HasPrefix(name, "Custom::") {
		return &Type{Name: name, Known: true, Custom: true, Rules: curatedFacts(customResource).rules, Harms: own.harms}
	}
	embedded, isEmbedded := embeddedFacts(name)
	facts := embedded
	source := serviceSpec
	rules := own.rules
	schema, isGiven := c.schemas[name]
	if isGiven {
		facts = schema.Facts()
		source = givenSchema
		rules = withoutOverruled(own.rules, facts)
	}
	t := &Type{
		Name:         name,
		Known:        isEmbedded || isGiven,
		Rules:        combine(rules, facts, source),
		Harms:        own.harms,
		Identity:     own.identity,
		Ref:          facts.Ref,
		ARN:          cmp.Or(own.arn, embedded.ARN),
		DeletesFirst: facts.DeletesFirst,
		Store:        own.store,
		Protection:   own.protection,
		Versioned:    own.versioned,
		Free:         own.free || isSettings(name),
		Citations:    slices.Clone(own.citations),
		attributes:   own.attributes,
		claims:       own.claims,

		prerequisites: own.prerequisites,
	}
	if !own.hasIdentity && len(facts.Identity) > 0 {
		t.Identity = parseIdentity(facts.Identity)
		t.Citations = append(t.Citations, Citation{Subject: subjectName, Source: source})
	}
	if own.store == nil && embedded.Stateful && !own.noData {
		t.Store = &Store{Noun: "resource", Durable: true}
		t.Citations = append(t.Citations, Citation{Subject: subjectData, Source: serviceSpec})
	}
	return t
}

// settingsEndings end the names of the types that are only settings of another resource.
var settingsEndings = []string{"ParameterGroup", "SubnetGroup", "OptionGroup", "Policy", "Permission", "Association"}

func isSettings(typeName string) bool {
	return strings.HasPrefix(typeName, "AWS::") && hasAnySuffix(typeName, settingsEndings)
}

func hasAnySuffix(s string, suffixes []string) bool {
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(s, suffix) })
}
