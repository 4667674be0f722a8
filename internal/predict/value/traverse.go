package value

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
)

// This file goes through the parts of a value: to replace them, to pick some out, or to list them.

// Rewrite replaces parts of v, outermost first, and evaluates again the calls and texts that contain them.
// It calls replace for each part that has the trait. If replace returns its argument, Rewrite looks inside that.
func (al *Algebra) Rewrite(v *Value, trait Trait, replace func(*Value) *Value) *Value {
	if !v.Has(trait) {
		return v
	}
	replacement := replace(v)
	if replacement != v {
		return replacement
	}
	items := make([]*Value, len(v.Items))
	for i, item := range v.Items {
		items[i] = al.Rewrite(item, trait, replace)
	}
	if slices.Equal(items, v.Items) {
		return v
	}
	return al.rebuild(v, items)
}

// rebuild makes a value like v from other items, and evaluates it as far as they are known.
func (al *Algebra) rebuild(v *Value, items []*Value) *Value {
	switch v.kind {
	case List:
		return NewList(v.Pos, items)
	case Map:
		entries := make([]Entry, len(items))
		for i, key := range v.Keys() {
			entries[i] = Entry{Key: key, Value: items[i]}
		}
		return NewMap(v.Pos, entries)
	case Concat:
		return al.Concat(v.Pos, items...)
	case Choice:
		cases := make([]Case, len(items))
		for i, guard := range v.Guards() {
			cases[i] = Case{When: guard, Value: items[i]}
		}
		return al.Choose(v.Pos, cases...)
	case Call:
		return al.Apply(v.Pos, v.Text, items...)
	default: // Of the other kinds, only a Fault has items.
		return NewFault(v.Pos, v.Text, items...)
	}
}

// everyItem is the step of a path that takes every item of a list or a map.
const everyItem = "*"

// Project gives what v has at a path, in every outcome. The step "*" takes every item of a list or map, and may be
// left out for a list: both Tags, "*", Key and Tags, Key give the list of all keys.
// Inside an unknown, the result is another unknown.
func (al *Algebra) Project(v *Value, path ...string) *Value {
	if v == nil || len(path) == 0 {
		return v
	}
	isCollection := v.kind == List || v.kind == Map
	switch {
	case isCollection && path[0] == everyItem:
		return al.projectItems(v, path[1:])
	case v.kind == List || v.kind == Choice:
		return al.projectItems(v, path)
	case v.kind == Map:
		return al.Project(v.Get(path[0]), path[1:]...)
	case v.kind == Void:
		return v
	default:
		return NewCall(v.Pos, partCall, v, NewText(v.Pos, strings.Join(path, ".")))
	}
}

// projectItems gives v with each item replaced by what it has at the path, or nil if none has anything there.
func (al *Algebra) projectItems(v *Value, path []string) *Value {
	items := make([]*Value, len(v.Items))
	for i, item := range v.Items {
		items[i] = al.Project(item, path...)
	}
	if !slices.ContainsFunc(items, func(item *Value) bool { return item != nil }) {
		return nil
	}
	return al.rebuild(v, items)
}

// Visit calls visit for v and each part of it that has the trait, with the outcomes in which the part counts.
func (al *Algebra) Visit(v *Value, when outcome.Set, trait Trait, visit func(*Value, outcome.Set)) {
	if !v.Has(trait) || when == outcome.Never {
		return
	}
	visit(v, when)
	for i, item := range v.Items {
		if !item.Has(trait) {
			continue
		}
		itemWhen := when
		if v.kind == Choice {
			itemWhen = al.And(when, v.Guards()[i])
		}
		al.Visit(item, itemWhen, trait, visit)
	}
}

// Elements lists the items that a "one or many" value may have, each with the
// outcomes in which it does. Unlike a search, this costs only their number.
func (al *Algebra) Elements(v *Value, when outcome.Set) []Case {
	if when == outcome.Never || v == nil || v.kind == Void {
		return nil
	}
	var elements []Case
	switch {
	case v.kind == Choice:
		for i, guard := range v.Guards() {
			elements = append(elements, al.Elements(v.Items[i], al.And(when, guard))...)
		}
	case v.kind == List:
		for _, item := range v.Items {
			elements = append(elements, al.Elements(item, when)...)
		}
	case v.IsSplice():
		elements = al.spliceElements(v, when)
	case v.isCall(Split) && v.Items[1].Kind() == Unknown:
		// A list parameter stands for its items, just as it does inside a splice.
		elements = []Case{{When: when, Value: v.Items[1]}}
	default:
		elements = []Case{{When: when, Value: v}}
	}
	return elements
}

// IsSplice reports whether v is Fn::Split of text that is built from parts, as in `!Split [",", !Sub "a,${More}"]`.
// That is how templates put lists together.
func (v *Value) IsSplice() bool {
	if !v.isCall(Split) {
		return false
	}
	hasKnownDelimiter := v.Items[0].Str() != ""
	return hasKnownDelimiter && v.Items[1].Kind() == Concat
}

// spliceElements is Elements for a splice. Where the search does not reach, the splice itself is the one element.
func (al *Algebra) spliceElements(splice *Value, when outcome.Set) []Case {
	delimiter := splice.Items[0].Text
	var elements []Case
	unvisited := al.Explore(when, func(w *outcome.Walk) {
		text := al.InOutcome(w, splice.Items[1])
		for _, piece := range al.pieces(text, delimiter) {
			elements = append(elements, Case{When: w.Now(), Value: piece})
		}
	})
	if unvisited != outcome.Never {
		elements = append(elements, Case{When: unvisited, Value: splice})
	}
	return elements
}

// pieces cuts text at the delimiters that are known, and leaves out the empty pieces.
// A piece that is not known may stand for several, so their places mean nothing.
func (al *Algebra) pieces(text *Value, delimiter string) []*Value {
	var pieces []*Value
	var parts []*Value // These are the parts since the last delimiter.
	endPiece := func() {
		piece := al.Concat(text.Pos, parts...)
		parts = nil
		isJoinedList := piece.isCall(Join) && piece.Items[0].Str() == delimiter
		switch {
		case isJoinedList:
			pieces = append(pieces, piece.Items[1])
		case piece.Parts() != nil:
			pieces = append(pieces, piece)
		}
	}
	for _, part := range text.Parts() {
		if part.kind != Text {
			parts = append(parts, part)
			continue
		}
		for i, between := range strings.Split(part.Text, delimiter) {
			if i > 0 {
				endPiece()
			}
			parts = append(parts, NewText(part.Pos, between, part))
		}
	}
	endPiece()
	return pieces
}
