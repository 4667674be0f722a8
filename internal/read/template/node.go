// Package template is the reading stage: it turns the bytes of a template,
// policy or parameter file into a tree in which every node knows its position.
package template

import (
	"fmt"
	"slices"
	"strings"
)

// Pos is a place in a file. Lines and columns count from 1; 0 is "not known".
type Pos struct {
	File      string
	Line, Col int32
}

// String gives "file:line", or the file alone when the line is not known.
func (p Pos) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d", p.File, p.Line)
}

// Kind is the shape of a Node.
type Kind uint8

// The shapes of a Node.
const (
	Null Kind = iota
	Scalar
	List
	Map
)

// String names the shape as a message would.
func (k Kind) String() string {
	return [...]string{"nothing", "a single value", "a list", "a map"}[k]
}

// Node is one element of a document. Short tags are already in their long
// form, and aliases and merge keys are expanded. Nodes are shared, so they are
// never edited once read. The reading methods accept a nil Node as "absent".
type Node struct {
	Kind Kind
	// Block marks a literal block scalar, whose lines follow Pos one for one.
	Block bool
	// Text is a scalar as CloudFormation sees it.
	Text   string
	Items  []*Node
	Fields []Field
	// Pos is where the node starts or, for a map's entry, where its key does.
	Pos Pos

	// overrides is the value that the same map gave this one's key before, if the key is repeated.
	overrides *Node
}

// Field is one entry of a map.
type Field struct {
	Key   string
	Value *Node
}

// Is reports whether n has the given shape.
func (n *Node) Is(kind Kind) bool {
	if n == nil {
		return kind == Null
	}
	return n.Kind == kind
}

// Get follows map keys. It returns nil if one is missing or holds null.
func (n *Node) Get(keys ...string) *Node {
	for _, key := range keys {
		fields := n.Entries()
		n = nil
		for i := range fields {
			if fields[i].Key == key {
				n = fields[i].Value
				break
			}
		}
	}
	if n.Is(Null) {
		return nil
	}
	return n
}

// Str is the text of a scalar, and "" for anything else.
func (n *Node) Str() string {
	if n == nil {
		return ""
	}
	return n.Text
}

// Entries are the fields of a map, in the order written.
func (n *Node) Entries() []Field {
	if n == nil {
		return nil
	}
	return n.Fields
}

// Index gives the entries of a map by key, for maps too long to search.
func (n *Node) Index() map[string]*Node {
	index := make(map[string]*Node, len(n.Entries()))
	for _, f := range n.Entries() {
		index[f.Key] = f.Value
	}
	return index
}

// Each gives the items of a list, or n alone, for "one or many" elements.
func (n *Node) Each() []*Node {
	switch {
	case n.Is(Null):
		return nil
	case n.Kind == List:
		return n.Items
	}
	return []*Node{n}
}

// Call returns the name and argument of an intrinsic function, or "". A map
// with several keys is data, whatever they are called.
func (n *Node) Call() (name string, arg *Node) {
	if n == nil || len(n.Fields) != 1 {
		return "", nil
	}
	if f := n.Fields[0]; f.Key == "Ref" || strings.HasPrefix(f.Key, "Fn::") {
		return f.Key, f.Value
	}
	return "", nil
}

// Walk visits n and what is inside it, parents first. It skips the inside of a node for which visit returns false.
func (n *Node) Walk(visit func(*Node) bool) {
	if n == nil || !visit(n) {
		return
	}
	for _, item := range n.Items {
		item.Walk(visit)
	}
	for _, f := range n.Fields {
		f.Value.Walk(visit)
	}
}

// Size counts n and the nodes that it holds.
func (n *Node) Size() int {
	size := 0
	n.Walk(func(*Node) bool {
		size++
		return true
	})
	return size
}

// With returns a copy of the map n in which key holds v. A nil v removes the key.
func (n *Node) With(key string, v *Node) *Node {
	out := &Node{Kind: Map, Fields: slices.Clone(n.Entries())}
	if n != nil {
		out.Pos = n.Pos
	} else if v != nil {
		out.Pos = v.Pos
	}
	i := slices.IndexFunc(out.Fields, func(f Field) bool { return f.Key == key })
	switch {
	case i >= 0 && v == nil:
		out.Fields = slices.Delete(out.Fields, i, i+1)
	case i >= 0:
		out.Fields[i].Value = v
	case v != nil:
		out.Fields = append(out.Fields, Field{key, v})
	}
	return out
}

// Equal reports whether two nodes say the same, wherever they stand and in
// whatever order their keys come.
func Equal(a, b *Node) bool {
	if a.Is(Null) || b.Is(Null) {
		return a.Is(Null) && b.Is(Null)
	}
	if a == b {
		return true
	}
	if a.Kind != b.Kind || a.Text != b.Text {
		return false
	}
	return slices.EqualFunc(a.Items, b.Items, Equal) && equalFields(a, b)
}

// equalFields compares the entries of two maps. It builds an index only if their keys are in different orders.
func equalFields(a, b *Node) bool {
	if len(a.Fields) != len(b.Fields) {
		return false
	}
	var index map[string]*Node
	for i, f := range a.Fields {
		other := b.Fields[i].Value
		if b.Fields[i].Key != f.Key {
			if index == nil {
				index = b.Index()
			}
			other = index[f.Key]
			if other == nil {
				return false
			}
		}
		if !Equal(f.Value, other) {
			return false
		}
	}
	return true
}

// NewText makes a scalar.
func NewText(pos Pos, text string) *Node { return &Node{Kind: Scalar, Text: text, Pos: pos} }

// NewList makes a list of the items that are not nil.
func NewList(pos Pos, items ...*Node) *Node {
	items = slices.DeleteFunc(slices.Clone(items), func(n *Node) bool { return n == nil })
	return &Node{Kind: List, Items: items, Pos: pos}
}

// NewMap makes a map of the fields whose value is not nil.
func NewMap(pos Pos, fields ...Field) *Node {
	fields = slices.DeleteFunc(slices.Clone(fields), func(f Field) bool { return f.Value == nil })
	return &Node{Kind: Map, Fields: fields, Pos: pos}
}

// NewCall makes the long form of an intrinsic function.
func NewCall(pos Pos, name string, arg *Node) *Node {
	return &Node{Kind: Map, Fields: []Field{{name, arg}}, Pos: pos}
}

// Rebuild returns n with change applied to each item and value that it holds.
// It returns n itself if none changed.
func (n *Node) Rebuild(change func(*Node) *Node) *Node {
	if n == nil {
		return nil
	}
	out := n
	copyOnce := func() {
		if out == n {
			out = &Node{Kind: n.Kind, Items: slices.Clone(n.Items), Fields: slices.Clone(n.Fields), Pos: n.Pos}
		}
	}
	for i, item := range n.Items {
		if changed := change(item); changed != item {
			copyOnce()
			out.Items[i] = changed
		}
	}
	for i, f := range n.Fields {
		if changed := change(f.Value); changed != f.Value {
			copyOnce()
			out.Fields[i].Value = changed
		}
	}
	return out
}

// Flat writes a node on one line, the same for two nodes that are written alike.
func (n *Node) Flat() string {
	var parts []string
	for _, f := range n.Entries() {
		parts = append(parts, f.Key+": "+f.Value.Flat())
	}
	switch {
	case n.Is(Map):
		return "{" + strings.Join(parts, ", ") + "}"
	case n.Is(List):
		for _, item := range n.Items {
			parts = append(parts, item.Flat())
		}
		return "[" + strings.Join(parts, ", ") + "]"
	}
	return n.Str()
}
