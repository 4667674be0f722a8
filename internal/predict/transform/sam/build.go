package sam

import (
	"crypto/sha1" // SAM's own choice for names, not for security
	"encoding/hex"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// at makes nodes at one position: that of the line which they come from.
type at template.Pos

func (a at) text(text string) *node            { return template.NewText(template.Pos(a), text) }
func (a at) list(items ...*node) *node         { return template.NewList(template.Pos(a), items...) }
func (a at) call(name string, arg *node) *node { return template.NewCall(template.Pos(a), name, arg) }
func (a at) ref(id string) *node               { return a.call("Ref", a.text(id)) }
func (a at) arn(id string) *node               { return a.getAtt(id, "Arn") }
func (a at) noValue() *node                    { return a.ref("AWS::NoValue") }

func (a at) object(fields ...template.Field) *node {
	return template.NewMap(template.Pos(a), fields...)
}

func (a at) getAtt(id, attribute string) *node {
	return a.call("Fn::GetAtt", a.list(a.text(id), a.text(attribute)))
}

// join concatenates text.
func (a at) join(parts ...*node) *node {
	return a.call("Fn::Join", a.list(a.text(""), a.list(parts...)))
}

func (a at) sub(text string) *node { return a.call("Fn::Sub", a.text(text)) }

// words makes a list of the words in text.
func (a at) words(text string) *node {
	list := a.list()
	for word := range strings.FieldsSeq(text) {
		list.Items = append(list.Items, a.text(word))
	}
	return list
}

// when gives n under a condition, or n itself if there is none.
func (a at) when(condition, n *node) *node {
	if condition == nil {
		return n
	}
	return a.call("Fn::If", a.list(condition, n, a.noValue()))
}

// holds turns a condition's name into an operand of Fn::And or Fn::Or.
func holds(condition *node) *node {
	if condition == nil {
		return nil
	}
	return at(condition.Pos).call("Condition", condition)
}

func field(key string, v *node) template.Field { return template.Field{Key: key, Value: v} }

// pick gives the entries of n that have one of the keys.
func pick(n *node, keys ...string) []template.Field {
	return slices.DeleteFunc(slices.Clone(n.Entries()), func(f template.Field) bool { return !slices.Contains(keys, f.Key) })
}

// without gives a copy of the map n without the keys. What SAM does not consume
// passes through in this way, so that no edit is lost.
func without(n *node, keys ...string) *node {
	out := &node{Kind: template.Map, Fields: slices.DeleteFunc(slices.Clone(n.Entries()), func(f template.Field) bool { return slices.Contains(keys, f.Key) })}
	if n != nil {
		out.Pos = n.Pos
	}
	return out
}

// overlay sets the fields that have a value.
func overlay(n *node, fields ...template.Field) *node {
	for _, f := range fields {
		if f.Value != nil {
			n = n.With(f.Key, f.Value)
		}
	}
	return n
}

// wrap gives {key: n}, or nil for nil.
func wrap(key string, n *node) *node {
	if n == nil {
		return nil
	}
	return at(n.Pos).object(field(key, n))
}

func isCall(n *node) bool {
	name, _ := n.Call()
	return name != ""
}

func isComputed(n *node) bool { return isCall(n) || n.Get("Fn::Transform") != nil }

func isNoValue(n *node) bool { return n.Get("Ref").Str() == "AWS::NoValue" }

// branches takes an Fn::If apart.
func branches(n *node) (condition, yes, no *node, ok bool) {
	if name, arg := n.Call(); name == "Fn::If" && len(arg.Items) == 3 {
		return arg.Items[0], arg.Items[1], arg.Items[2], true
	}
	return nil, nil, nil, false
}

// target gives the logical ID that a reference, or plain text, names.
func target(n *node) string {
	name, arg := n.Call()
	switch {
	case name == "":
		return n.Str()
	case arg.Is(template.List) && len(arg.Items) > 0:
		return arg.Items[0].Str()
	}
	id, _, _ := strings.Cut(arg.Str(), ".")
	return id
}

// tags gives SAM's map of tags as a list, sorted as SAM sorts it.
func tags(n *node) *node {
	if !n.Is(template.Map) || isCall(n) {
		return n
	}
	list := at(n.Pos).list()
	for _, f := range sortedFields(n) {
		a := at(f.Value.Pos)
		list.Items = append(list.Items, a.object(field("Key", a.text(f.Key)), field("Value", f.Value)))
	}
	return list
}

func sortedFields(n *node) []template.Field {
	return slices.SortedFunc(slices.Values(n.Entries()), func(a, b template.Field) int { return strings.Compare(a.Key, b.Key) })
}

// propagatedTags gives the tags that generated resources get under PropagateTags.
func (r *resource) propagatedTags() template.Field {
	if !r.t.isTrue(r.get("PropagateTags")) {
		return field("Tags", nil)
	}
	return field("Tags", tags(r.get("Tags")))
}

// hash gives the ten digits that end the ID of a resource named after its
// content. For plain text they are SAM's own; for anything else they change when SAM's would.
func (t *translator) hash(n *node) string {
	h := sha1.New()
	if text, ok := t.value(n); ok {
		_, _ = io.WriteString(h, text)
	} else {
		t.write(h, n)
	}
	return hex.EncodeToString(h.Sum(nil))[:10]
}

func (t *translator) write(w io.Writer, n *node) {
	put := func(text string) { _, _ = io.WriteString(w, strconv.Itoa(len(text))+":"+text) }
	if text, ok := t.value(n); ok || n == nil {
		put(text)
		return
	}
	if parts := n.Get("Fn::GetAtt"); parts.Is(template.List) && len(parts.Items) == 2 {
		n = at(n.Pos).call("Fn::GetAtt", at(n.Pos).text(parts.Items[0].Text+"."+parts.Items[1].Text))
	}
	put("(")
	for _, item := range n.Items {
		t.write(w, item)
	}
	for _, f := range sortedFields(n) {
		put(f.Key)
		t.write(w, f.Value)
	}
	put(")")
}

// suffixed gives prefix+name+ending or, if the name cannot be part of an ID, prefix+ending and its hash.
func (t *translator) suffixed(prefix string, name *node, ending string) string {
	if text := name.Str(); template.Alphanumeric(text) == text {
		return prefix + text + ending
	}
	return prefix + ending + t.hash(name)
}
