package sam

import (
	"slices"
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

func (a at) subWith(text string, variables ...template.Field) *node {
	return a.call("Fn::Sub", a.list(a.text(text), a.object(variables...)))
}

// regional gives an ARN in the stack's own region and account.
func (a at) regional(service, resource string) *node {
	return a.sub("arn:${AWS::Partition}:" + service + ":${AWS::Region}:${AWS::AccountId}:" + resource)
}

// of moves to the position of n, if there is one.
func (a at) of(n *node) at {
	if n == nil {
		return a
	}
	return at(n.Pos)
}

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

// set gives n with v at the end of the keys, or n itself if v is nil.
func set(n, v *node, keys ...string) *node {
	if v == nil {
		return n
	} else if len(keys) == 0 {
		return v
	}
	return n.With(keys[0], set(n.Get(keys[0]), v, keys[1:]...))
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

func isCallName(key string) bool { return key == "Ref" || strings.HasPrefix(key, "Fn::") }

func isComputed(n *node) bool { return isCall(n) || n.Get("Fn::Transform") != nil }

func isNoValue(n *node) bool { return n.Get("Ref").Str() == "AWS::NoValue" }

// branches takes an Fn::If apart.
func branches(n *node) (condition, yes, no *node, ok bool) {
	if name, arg := n.Call(); name == "Fn::If" && len(arg.Items) == 3 {
		return arg.Items[0], arg.Items[1], arg.Items[2], true
	}
	return nil, nil, nil, false
}

// eachBranch changes n or, if it is an Fn::If, each branch that has a value. It leaves what any other function gives.
func eachBranch(n *node, change func(*node) *node) *node {
	if condition, yes, no, ok := branches(n); ok {
		return at(n.Pos).call("Fn::If", at(n.Pos).list(condition, eachBranch(yes, change), eachBranch(no, change)))
	} else if isCall(n) {
		return n
	}
	return change(n)
}

// referent gives the logical ID in a Ref or an Fn::GetAtt, and "" for anything else.
func referent(n *node) string {
	if name, _ := n.Call(); name != "Ref" && name != "Fn::GetAtt" {
		return ""
	}
	return target(n)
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

func sortedFields(n *node) []template.Field {
	return slices.SortedFunc(slices.Values(n.Entries()), func(a, b template.Field) int { return strings.Compare(a.Key, b.Key) })
}

// given gives n, or nil if it is empty or false, which SAM mostly takes for absent.
func given(n *node) *node {
	if n == nil || len(n.Items)+len(n.Fields) == 0 && (n.Text == "" || n.Text == "false") {
		return nil
	}
	return n
}

// dropUnset removes those of the keys that are not given.
func dropUnset(n *node, keys ...string) *node {
	for _, key := range keys {
		n = n.With(key, given(n.Get(key)))
	}
	return n
}

// appendNew adds the items that a short list does not hold yet.
func appendNew(list []*node, items ...*node) []*node {
	for _, item := range items {
		if !slices.ContainsFunc(list, func(n *node) bool { return template.Equal(n, item) }) {
			list = append(list, item)
		}
	}
	return list
}

func upperFirst(s string) string { return strings.ToUpper(s[:min(len(s), 1)]) + s[min(len(s), 1):] }
func lowerFirst(s string) string { return strings.ToLower(s[:min(len(s), 1)]) + s[min(len(s), 1):] }
