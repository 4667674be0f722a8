package main

import (
	"maps"
	"slices"
	"strings"
)

// maxPropertyDepth is the number of levels that properties.tsv lists. No curated fact names a deeper property.
const maxPropertyDepth = 4

// propertiesTable lists the properties of some types, for the test that checks the paths in curated facts.
// A property's own properties follow it in parentheses: "Name Tags ( Key Value )".
func propertiesTable(db *database, typeNames []string, source string) string {
	rows := map[string][]string{}
	for _, r := range db.resources {
		if slices.Contains(typeNames, r.CloudFormationType) {
			rows[r.CloudFormationType] = []string{db.outline(r.Properties, maxPropertyDepth)}
		}
	}
	return table(source, "type, its properties, each with its own in parentheses", rows)
}

// outline writes the names of some properties, and of those inside them, down to a number of levels.
func (db *database) outline(properties map[string]property, levels int) string {
	if levels == 0 {
		return ""
	}
	var words []string
	for _, name := range slices.Sorted(maps.Keys(properties)) {
		words = append(words, name)
		inner := db.outline(db.propertiesOf(properties[name].Type), levels-1)
		if inner != "" {
			words = append(words, "(", inner, ")")
		}
	}
	return strings.Join(words, " ")
}

// propertiesOf gives the properties of a shape, of its items if it is a list, and of all its alternatives.
func (db *database) propertiesOf(s shape) map[string]property {
	if s.Type == "tag" {
		return map[string]property{"Key": {}, "Value": {}}
	}
	properties := map[string]property{}
	maps.Copy(properties, db.definitions[s.Reference.ID])
	if s.Element != nil {
		maps.Copy(properties, db.propertiesOf(*s.Element))
	}
	for _, alternative := range s.Types {
		maps.Copy(properties, db.propertiesOf(alternative))
	}
	return properties
}
