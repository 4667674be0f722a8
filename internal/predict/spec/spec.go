// Package spec holds the facts about resource types: what replaces each, what
// names it, whether it holds data, and what deploying it needs. Generated tables
// give the breadth, and a file for each service corrects them.
package spec

//go:generate go run ../../../dev/generate/facts

import (
	"cmp"
	_ "embed"
	"slices"
	"strings"
	"sync"
)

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
	// Protection is the property that guards against deletion, or nil.
	Protection *Protection
	// Versioned is set if each release makes a new one, as with a function's versions.
	Versioned bool
	// Free is set if it holds nothing but what the template says, and costs nothing.
	Free bool

	attributes map[string]attribute
	holds      func(Side) []Claim
}

var (
	//go:embed facts.tsv
	factsTable string
	//go:embed disputes.tsv
	disputesTable string
)

// Catalog looks up types. It decodes only the rows asked for, and is safe for concurrent use.
type Catalog struct {
	schemas map[string]Schema
	types   sync.Map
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
	var names []string
	for line := range strings.Lines(factsTable) {
		if name, _, _ := strings.Cut(line, "\t"); !strings.HasPrefix(name, "#") {
			names = append(names, name)
		}
	}
	for name := range c.schemas {
		names = append(names, name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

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

func (c *Catalog) decode(name string) *Type {
	if name == customResource || strings.HasPrefix(name, "Custom::") {
		return &Type{Name: name, Known: true, Custom: true, Rules: curatedFacts(customResource).rules, Harms: curatedFacts(name).harms}
	}
	facts, known := embeddedFacts(name)
	if schema, ok := c.schemas[name]; ok {
		embedded := facts
		facts, known = schema.Facts(), true
		facts.Stateful, facts.ARN = embedded.Stateful, embedded.ARN
	}
	own := curatedFacts(name)
	t := &Type{
		Name: name, Known: known, Ref: facts.Ref, ARN: cmp.Or(own.arn, facts.ARN), Identity: parseIdentity(facts.Identity), DeletesFirst: facts.DeletesFirst,
		Store: own.store, Protection: own.protection, Versioned: own.versioned, Free: own.free || isSettings(name), attributes: own.attributes, Harms: own.harms, holds: own.holds,
	}
	if own.identity != nil {
		t.Identity = parseIdentity(strings.Fields(*own.identity))
	}
	if t.Store == nil && facts.Stateful && !own.noData {
		t.Store = &Store{Noun: "resource", Durable: true}
	}
	_, given := c.schemas[name]
	t.Rules = combine(facts, own.rules, given)
	return t
}

// isSettings tells, by their names, the types that are only settings of another resource.
func isSettings(name string) bool {
	return strings.HasPrefix(name, "AWS::") && slices.ContainsFunc([]string{"ParameterGroup", "SubnetGroup", "OptionGroup", "Policy", "Permission", "Association"},
		func(ending string) bool { return strings.HasSuffix(name, ending) })
}

// Facts is one row of the generated table.
type Facts struct {
	Stateful, DeletesFirst bool
	Identity               []string
	Ref, ARN               string
	Replaces, Conditional  []Path
	// Disputed are the paths that the sources disagree on.
	Disputed []Path
}

func embeddedFacts(name string) (Facts, bool) {
	row := findRow(factsTable, name)
	if row == nil {
		return Facts{}, false
	}
	facts := Facts{
		Stateful: strings.Contains(row[0], "stateful"), DeletesFirst: strings.Contains(row[0], "deletes-first"),
		Identity: strings.Fields(row[1]), Ref: row[2], Replaces: parsePaths(row[3]), Conditional: parsePaths(row[4]), ARN: row[5],
	}
	if row := findRow(disputesTable, name); row != nil {
		facts.Disputed = parsePaths(row[0])
		facts.Replaces = append(without(facts.Replaces, append(parsePaths(row[2]), facts.Disputed...)), parsePaths(row[1])...)
	}
	return facts, true
}

// findRow searches a table sorted by its first column, and returns the other cells.
func findRow(table, key string) []string {
	for table != "" {
		start := strings.LastIndexByte(table[:len(table)/2], '\n') + 1
		line, after, _ := strings.Cut(table[start:], "\n")
		switch name, cells, _ := strings.Cut(line, "\t"); {
		case name == key && cells != "":
			return strings.Split(cells, "\t")
		case name < key:
			table = after
		default:
			table = table[:start]
		}
	}
	return nil
}
