package tools

import (
	"cmp"
	"slices"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// overlay gives two maps as one. An entry of the later one replaces the earlier one's whole.
func overlay(earlier, later *template.Node) *template.Node {
	return combine(earlier, later, func(_, later *template.Node) *template.Node { return later })
}

// merged gives two maps as one, at any depth. The later one wins.
func merged(earlier, later *template.Node) *template.Node {
	return combine(earlier, later, merged)
}

// combine gives the entries of two maps, with what pick makes of those that both have. If either is no map, the later
// one wins.
func combine(earlier, later *template.Node, pick func(earlier, later *template.Node) *template.Node) *template.Node {
	function, _ := later.Call()
	if function != "" || !earlier.Is(template.Map) || !later.Is(template.Map) {
		return cmp.Or(later, earlier)
	}
	both := &template.Node{Kind: template.Map, Pos: earlier.Pos, Fields: slices.Clone(earlier.Fields)}
	places := map[string]int{}
	for i, f := range both.Fields {
		places[f.Key] = i
	}
	for _, f := range later.Fields {
		if i, ok := places[f.Key]; ok {
			both.Fields[i].Value = pick(both.Fields[i].Value, f.Value)
		} else {
			both.Fields = append(both.Fields, f)
		}
	}
	return both
}
