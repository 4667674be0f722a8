package build

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Pick gives the entries of the map n that have one of the keys, in the order written.
func Pick(n *template.Node, keys ...string) []template.Field {
	var picked []template.Field
	for _, f := range n.Entries() {
		if slices.Contains(keys, f.Key) {
			picked = append(picked, f)
		}
	}
	return picked
}

// Without gives a copy of the map n without the keys. It always gives a map, even if n is nil.
//
// A transform should remove the properties that it consumes, and not pick those that it knows. Then a property
// that it has never heard of still reaches the generated resource, and no edit is lost.
func Without(n *template.Node, keys ...string) *template.Node {
	rest := &template.Node{Kind: template.Map}
	if n == nil {
		return rest
	}
	rest.Pos = n.Pos
	rest.Fields = slices.DeleteFunc(slices.Clone(n.Fields), func(f template.Field) bool {
		return slices.Contains(keys, f.Key)
	})
	return rest
}

// Overlay gives the map n with the fields set. A field whose value is nil leaves what n has under its key.
func Overlay(n *template.Node, fields ...template.Field) *template.Node {
	for _, f := range fields {
		if f.Value != nil {
			n = n.With(f.Key, f.Value)
		}
	}
	return n
}

// Set gives n with value at the end of the keys, and makes the maps that are missing on the way.
// It gives n itself if value is nil.
func Set(n, value *template.Node, keys ...string) *template.Node {
	if value == nil {
		return n
	}
	if len(keys) == 0 {
		return value
	}
	inner := Set(n.Get(keys[0]), value, keys[1:]...)
	return n.With(keys[0], inner)
}

// SortedFields gives the entries of the map n in the order of their keys.
func SortedFields(n *template.Node) []template.Field {
	return slices.SortedFunc(slices.Values(n.Entries()), func(a, b template.Field) int {
		return strings.Compare(a.Key, b.Key)
	})
}

// TagList turns a map of tags into the list of Key and Value that most types take, in the order of the keys.
func TagList(tags *template.Node) *template.Node {
	list := AtNode(tags).List()
	for _, f := range SortedFields(tags) {
		a := AtNode(f.Value)
		list.Items = append(list.Items, a.Object(Field("Key", a.Text(f.Key)), Field("Value", f.Value)))
	}
	return list
}
