package spec

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Resource is a resource on both sides of an update, seen in one outcome of the template's conditions.
type Resource interface {
	ID() string
	Type() string
	// Before and After read its properties, and UpdatePolicy the head's attribute of that name.
	Before(keys ...string) *value.Value
	After(keys ...string) *value.Value
	UpdatePolicy(keys ...string) *value.Value
	// Differ compares a part of the base with a part of the head.
	Differ(base, head *value.Value) (differ, unsure bool)
	Region() *value.Value
	Account() *value.Value

	// The rest are for harms, which are judged once all replacements are known.

	// Was and Is report whether the base and the head have it.
	Was() bool
	Is() bool
	// Stays is false if it is added, deleted or surely replaced, and Destroyed is true if the old one is deleted for
	// good.
	Stays() bool
	Destroyed() bool
	// Edited lists the properties that change, as "A.B".
	Edited() []string
	// Target gives the resource that a value refers to, or nil, and Others all that have a type.
	Target(v *value.Value) Resource
	Others(typeName string) []Resource
}

// refersTo reports whether a value holds a reference to a resource.
func refersTo(v *value.Value, r Resource) bool {
	return v.Any(value.HasRef, func(part *value.Value) bool { return part.Kind() == value.Ref && part.Text == r.ID() })
}

// editsOtherThan reports whether any top-level property changes, apart from some.
func editsOtherThan(r Resource, properties ...string) bool {
	return slices.ContainsFunc(r.Edited(), func(path string) bool {
		property, _, _ := strings.Cut(path, ".")
		return !slices.Contains(properties, property)
	})
}

// isRemoved reports whether the base has a resource and the head does not.
func isRemoved(r Resource) bool {
	return r.Was() && !r.Is()
}

// firstItem gives the first item of a list, or nil.
func firstItem(list *value.Value) *value.Value {
	return cmp.Or(list.Each()...)
}

func number(v *value.Value) (float64, bool) {
	n, err := strconv.ParseFloat(v.Str(), 64)
	return n, err == nil
}

func text(s string) *value.Value { return value.NewText(template.Pos{}, s) }

// byKey indexes a list of maps by one of their keys. It fails if the list or a key is not known.
func byKey(list *value.Value, key string) (map[string]*value.Value, bool) {
	items := map[string]*value.Value{}
	for _, item := range list.Each() {
		if item.Get(key) == nil {
			return nil, false
		}
		items[item.Get(key).Pattern()] = item
	}
	return items, list == nil || list.Kind() == value.List
}

// omit gives a map without some keys.
func omit(v *value.Value, keys ...string) *value.Value {
	if v.Kind() != value.Map {
		return v
	}
	var entries []value.Entry
	for i, key := range v.Keys() {
		if !slices.Contains(keys, key) {
			entries = append(entries, value.Entry{Key: key, Value: v.Items[i]})
		}
	}
	if len(entries) == 0 {
		return nil
	}
	return value.NewMap(v.Pos, entries)
}

// sorted gives a list whose order means nothing in a fixed order.
func sorted(list *value.Value) *value.Value {
	if list.Kind() != value.List {
		return list
	}
	return value.NewList(list.Pos, slices.SortedFunc(slices.Values(list.Items), func(a, b *value.Value) int {
		return strings.Compare(a.Pattern(), b.Pattern())
	}))
}
