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
	// when is the condition under which the collection has it, or nil for always.
	when *template.Node
}

// alternative is what an expression gives under a condition, or always if that is nil.
type alternative struct{ node, when *template.Node }

// items lists a loop's collection. One that is not known gets a single turn, with an unknown item.
func (x *expander) items(loop, id string, collection *template.Node) []item {
	if items, known := x.knownItems(collection); known {
		return items
	}
	pos := collection.Pos
	x.Open = true
	x.Hidden = append(x.Hidden, Hidden{
		Key:  loop,
		Why:  "the items of " + loop + " are not known without a parameter file",
		Node: template.NewList(pos, collection, x.Authored.Get("Mappings")),
	})
	first := newCall(pos, "Fn::Select", template.NewText(pos, "0"), collection)
	return []item{{text: "{" + id + "}", value: first}}
}

// knownItems lists every item that a collection may have, and reports whether they are all known.
// An item that is in several alternatives is listed once, under any of their conditions.
func (x *expander) knownItems(collection *template.Node) ([]item, bool) {
	var items []item
	index := map[string]int{}
	alternatives, known := x.evaluate(collection, trustDefaults)
	for _, alt := range alternatives {
		for _, entry := range x.entries(alt.node) {
			text := x.evaluateText(entry)
			known = known && text != nil
			if !known {
				break
			}
			if i, seen := index[text.Text]; seen && alt.when != nil {
				_, conditions := items[i].when.Call()
				conditions.Items = append(conditions.Items, alt.when)
				continue
			}
			it := item{text: text.Text, value: text}
			if alt.when != nil {
				it.when = newCall(alt.when.Pos, "Fn::Or", alt.when)
			}
			index[text.Text] = len(items)
			items = append(items, it)
		}
	}
	return items, known
}

// evaluateText gives the one scalar that an expression stands for, or nil.
func (x *expander) evaluateText(n *template.Node) *template.Node {
	alternatives, known := x.evaluate(n, trustDefaults)
	if !known || len(alternatives) != 1 || alternatives[0].node.Kind != template.Scalar {
		return nil
	}
	return alternatives[0].node
}

// entries gives the items of a list, or of the text of a list parameter.
func (x *expander) entries(n *template.Node) []*template.Node {
	if n.Kind != template.Scalar {
		return n.Each()
	}
	if strings.Count(n.Text, ",") > limit.Nodes {
		x.fail(template.ErrTooManyNodes(n.Pos, byLoops))
		return nil
	}
	var items []*template.Node
	for text := range strings.SplitSeq(n.Text, ",") {
		text = strings.TrimSpace(text)
		if text != "" {
			items = append(items, template.NewText(n.Pos, text))
		}
	}
	return items
}

// defaultUse says whether a parameter is taken to have its Default when no file gives its value.
type defaultUse bool

const (
	trustDefaults  defaultUse = true
	ignoreDefaults defaultUse = false
)

// evaluate works out the few functions that can give a collection, and reports whether the result is known.
func (x *expander) evaluate(n *template.Node, defaults defaultUse) ([]alternative, bool) {
	name, arg := n.Call()
	switch {
	case name == "":
		return []alternative{{node: n}}, n.Kind == template.Scalar || n.Kind == template.List
	case name == "Ref":
		text, known, guessed := x.Parameter(arg.Text)
		if guessed && defaults == ignoreDefaults {
			known = false
		}
		return []alternative{{node: template.NewText(n.Pos, text)}}, known
	case name == "Fn::Split" && len(arg.Items) == 2 && arg.Items[0].Str() == ",":
		return x.evaluate(arg.Items[1], defaults) // The entries method splits any text at its commas.
	case name == "Fn::FindInMap" && len(arg.Items) >= lookupKeys:
		return x.lookup(arg.Items)
	}
	return nil, false
}

// lookupKeys counts the keys of Fn::FindInMap, the mapping's name included. A DefaultValue may follow them.
const lookupKeys = 3

// lookup evaluates Fn::FindInMap.
func (x *expander) lookup(args []*template.Node) ([]alternative, bool) {
	found := []alternative{{node: x.Authored.Get("Mappings")}}
	for _, key := range args[:lookupKeys] {
		found = x.followKey(found, key)
		if x.nodes > limit.Nodes {
			x.fail(template.ErrTooManyNodes(key.Pos, byLoops))
			return nil, false
		}
	}
	if len(args) == lookupKeys {
		return found, len(found) > 0
	}
	if fallback := args[lookupKeys].Get("DefaultValue"); fallback != nil && len(found) == 0 {
		return x.evaluate(fallback, trustDefaults)
	}
	// If a key is not known, the DefaultValue may apply too, and no alternative stands for that.
	hasUnknownKey := slices.ContainsFunc(found, func(alt alternative) bool { return alt.when != nil })
	return found, !hasUnknownKey
}

// followKey gives what each of some maps has under a key.
// If the key is not known, it gives every entry, each under the condition that the key names it.
func (x *expander) followKey(maps []alternative, key *template.Node) []alternative {
	texts, known := x.evaluate(key, ignoreDefaults)
	known = known && len(texts) == 1 && texts[0].when == nil
	var found []alternative
	for _, alt := range maps {
		for _, f := range alt.node.Entries() {
			x.nodes++
			switch {
			case !known:
				pos := f.Value.Pos
				namesEntry := newCall(pos, "Fn::Equals", key, template.NewText(pos, f.Key))
				found = append(found, alternative{node: f.Value, when: newCall(pos, "Fn::And", namesEntry, alt.when)})
			case f.Key == texts[0].node.Text:
				found = append(found, alternative{node: f.Value, when: alt.when})
			}
		}
	}
	return found
}
