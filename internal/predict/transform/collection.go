package transform

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// item is one turn of a loop.
type item struct {
	// text goes into keys, and value where the identifier is referred to.
	text  string
	value *template.Node
	// when is the condition under which the collection holds it, or nil for always.
	when *template.Node
}

// alternative is what an expression gives under a condition, or always if that is nil.
type alternative struct{ node, when *template.Node }

// items lists a collection. One that is not known gets a single turn, with an unknown item.
func (x *expander) items(loop, id string, collection *template.Node) []item {
	var items []item
	index := map[string]int{}
	alternatives, known := x.evaluate(collection, true)
	for _, alt := range alternatives {
		for _, entry := range x.entries(alt.node) {
			texts, ok := x.evaluate(entry, true)
			if known = known && ok && len(texts) == 1 && texts[0].node.Kind == template.Scalar; !known {
				break
			}
			text := texts[0].node
			if i, seen := index[text.Text]; seen && alt.when != nil {
				either := items[i].when.Fields[0].Value
				either.Items = append(either.Items, alt.when)
				continue
			}
			it := item{text: text.Text, value: text}
			if alt.when != nil {
				it.when = template.NewCall(alt.when.Pos, "Fn::Or", template.NewList(alt.when.Pos, alt.when))
			}
			index[text.Text], items = len(items), append(items, it)
		}
	}
	if known {
		return items
	}
	pos := collection.Pos
	x.Open = true
	x.Hidden = append(x.Hidden, Hidden{Key: loop, Why: "the items of " + loop + " are not known without a parameter file",
		Node: template.NewList(pos, collection, x.Authored.Get("Mappings"))})
	return []item{{text: "{" + id + "}", value: template.NewCall(pos, "Fn::Select", template.NewList(pos, template.NewText(pos, "0"), collection))}}
}

// entries gives the items of a list, or of the text of a list parameter.
func (x *expander) entries(n *template.Node) []*template.Node {
	if n.Kind != template.Scalar {
		return n.Each()
	}
	if strings.Count(n.Text, ",") > limit.Nodes {
		x.fail(template.ErrTooManyNodes(n.Pos, "loops expand to"))
		return nil
	}
	var items []*template.Node
	for text := range strings.SplitSeq(n.Text, ",") {
		if text = strings.TrimSpace(text); text != "" {
			items = append(items, template.NewText(n.Pos, text))
		}
	}
	return items
}

// evaluate works out the few functions that can give a collection. With guess, a Default will do.
func (x *expander) evaluate(n *template.Node, guess bool) ([]alternative, bool) {
	switch name, arg := n.Call(); {
	case name == "":
		return []alternative{{node: n}}, n.Kind == template.Scalar || n.Kind == template.List
	case name == "Ref":
		text, known, guessed := x.Parameter(arg.Text)
		return []alternative{{node: template.NewText(n.Pos, text)}}, known && (guess || !guessed)
	case name == "Fn::Split" && len(arg.Items) == 2 && arg.Items[0].Str() == ",":
		return x.evaluate(arg.Items[1], guess)
	case name == "Fn::FindInMap" && len(arg.Items) >= 3:
		return x.lookup(arg.Items)
	}
	return nil, false
}

// lookup follows a mapping. Where a key is not known it follows every entry, each under its condition.
func (x *expander) lookup(args []*template.Node) ([]alternative, bool) {
	found := []alternative{{node: x.Authored.Get("Mappings")}}
	for _, key := range args[:3] {
		texts, known := x.evaluate(key, false)
		known = known && len(texts) == 1 && texts[0].when == nil
		var next []alternative
		for _, alt := range found {
			for _, f := range alt.node.Entries() {
				if x.nodes++; known && f.Key == texts[0].node.Text {
					next = append(next, alternative{f.Value, alt.when})
				} else if !known {
					is := template.NewCall(f.Value.Pos, "Fn::Equals", template.NewList(f.Value.Pos, key, template.NewText(f.Value.Pos, f.Key)))
					next = append(next, alternative{f.Value, template.NewCall(f.Value.Pos, "Fn::And", template.NewList(f.Value.Pos, is, alt.when))})
				}
			}
		}
		if found = next; x.nodes > limit.Nodes {
			x.fail(template.ErrTooManyNodes(key.Pos, "loops expand to"))
			return nil, false
		}
	}
	if len(args) > 3 {
		if len(found) == 0 && args[3].Get("DefaultValue") != nil {
			return x.evaluate(args[3].Get("DefaultValue"), true)
		}
		return found, !slices.ContainsFunc(found, func(alt alternative) bool { return alt.when != nil })
	}
	return found, len(found) > 0
}
