package tools

import (
	"cmp"
	"fmt"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// choice is a value that depends on an unknown key, as ${self:custom.tables.${sls:stage}} does. An address may go on
// into it. Once it is filled in it is a lookup in a mapping, which later stages treat as they do a template's own.
type choice struct {
	// name is the variable that first gives it.
	name string
	key  *template.Node
	// entries has the resolved value for each key, and otherwise that for any other. Nil is no value.
	entries   []template.Field
	otherwise *template.Node
}

// choose gives a placeholder for a choice, or nil if no key has a value.
func (v *variables) choose(c *choice) *template.Node {
	hasValue := c.otherwise != nil
	isSameForAll := true
	for _, entry := range c.entries {
		hasValue = hasValue || entry.Value != nil
		isSameForAll = isSameForAll && entry.Value == c.otherwise
	}
	if !hasValue || isSameForAll {
		return c.otherwise
	}
	placeholder := template.NewMap(c.key.Pos)
	v.choices[placeholder] = c
	v.count(&template.Node{Fields: c.entries}, c.key.Pos)
	return placeholder
}

// chooseAmong is like choose, for values that are not yet resolved.
func (v *variables) chooseAmong(key *template.Node, entries []template.Field, otherwise *template.Node) *template.Node {
	return v.inEach(&choice{key: key, entries: entries, otherwise: otherwise}, v.resolve)
}

// inEach gives the choice among what a function makes of each value of another.
func (v *variables) inEach(c *choice, change func(*template.Node) *template.Node) *template.Node {
	if v.err != nil {
		return nil
	}
	return v.choose(v.changed(c, change))
}

// changed applies a function to each value of a choice, none of which a deployment is sure to read.
func (v *variables) changed(c *choice, change func(*template.Node) *template.Node) *choice {
	v.doubts++
	result := &choice{name: c.name, key: c.key, otherwise: change(c.otherwise)}
	for _, entry := range c.entries {
		result.entries = append(result.entries, template.Field{Key: entry.Key, Value: change(entry.Value)})
	}
	v.doubts--
	return result
}

// orElse gives a resolved value, with a fallback wherever it has none.
func (v *variables) orElse(n *template.Node, fallback func() *template.Node) *template.Node {
	if c := v.choices[n]; c != nil {
		return v.inEach(c, func(entry *template.Node) *template.Node { return v.orElse(entry, fallback) })
	}
	if n == nil {
		return fallback()
	}
	return n
}

// lookupOf fills in a choice, and gives its call of Fn::FindInMap.
func (v *variables) lookupOf(c *choice) *template.Node {
	const valueKey = "value"
	c = v.changed(c, v.fill)
	pos := c.key.Pos
	mapping := template.NewMap(pos)
	for _, entry := range c.entries {
		if entry.Value != nil {
			row := template.NewMap(entry.Value.Pos, template.Field{Key: valueKey, Value: entry.Value})
			mapping.Fields = append(mapping.Fields, template.Field{Key: entry.Key, Value: row})
		}
	}
	if len(mapping.Fields) == 0 {
		return c.otherwise
	}
	v.count(mapping, pos)
	name := template.NewText(pos, v.addMapping(cmp.Or(c.name, spelt(c.key)), mapping))
	arguments := template.NewList(pos, name, c.key, template.NewText(pos, valueKey))
	if c.otherwise != nil {
		otherwise := template.NewMap(pos, template.Field{Key: "DefaultValue", Value: c.otherwise})
		arguments.Items = append(arguments.Items, otherwise)
	}
	return v.final(template.NewCall(pos, "Fn::FindInMap", arguments))
}

// addMapping declares a mapping, and gives its name. That has a number if another mapping has the wanted one.
func (v *variables) addMapping(wanted string, mapping *template.Node) string {
	name := wanted
	for number := 2; v.mappings[name] != nil && !template.Equal(v.mappings[name], mapping); number++ {
		name = fmt.Sprintf("%s (%d)", wanted, number)
		v.size++
	}
	v.mappings[name] = mapping
	return name
}
