package transform

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/limit"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

const loopPrefix = "Fn::ForEach::"

func isLoop(f template.Field) bool { return strings.HasPrefix(f.Key, loopPrefix) }

// expandAllLoops expands every Fn::ForEach of a template, and adds the conditions that their items need.
func (x *expander) expandAllLoops(root *template.Node) *template.Node {
	out := root
	for _, f := range root.Fields {
		if section := x.expandLoops(f.Value, f.Key, 0); section != f.Value {
			out = out.With(f.Key, section)
		}
	}
	if len(x.conditions) > 0 {
		conditions := slices.Concat(out.Get("Conditions").Entries(), x.conditions)
		out = out.With("Conditions", template.NewMap(root.Pos, conditions...))
	}
	return out
}

// expandLoops expands the loops in n, at any depth. It gives n itself if there are none.
// section is set if n's keys are those of a section of the template. depth counts the loops around n.
func (x *expander) expandLoops(n *template.Node, section string, depth int) *template.Node {
	if n.Kind == template.Scalar || x.err != nil {
		return n
	}
	expandInner := func(child *template.Node) *template.Node { return x.expandLoops(child, "", depth) }
	if !slices.ContainsFunc(n.Fields, isLoop) {
		return n.Rebuild(expandInner)
	}
	out := &template.Node{Kind: template.Map, Pos: n.Pos}
	seen := map[string]bool{}
	add := func(f template.Field) {
		if seen[f.Key] {
			x.fail(template.Errorf(f.Value.Pos, "duplicate key %q, once Fn::ForEach is expanded", f.Key))
		}
		seen[f.Key] = true
		out.Fields = append(out.Fields, f)
	}
	for _, f := range n.Fields {
		if !isLoop(f) {
			add(template.Field{Key: f.Key, Value: expandInner(f.Value)})
			continue
		}
		for _, made := range x.expandLoop(f, section, depth) {
			add(made)
			if section == "Resources" && depth == 0 {
				x.Sources[made.Key] = f.Key
			}
		}
	}
	return out
}

// expandLoop gives the entries that one loop makes: those of its body, once for each item.
func (x *expander) expandLoop(loop template.Field, section string, depth int) []template.Field {
	pos := loop.Value.Pos
	args := loop.Value.Items
	if len(args) != 3 || args[0].Str() == "" || args[2].Kind != template.Map {
		x.fail(template.Errorf(pos, "%s takes a list of an identifier, a collection and a map", loop.Key))
		return nil
	}
	if depth >= limit.LoopDepth {
		x.fail(template.Errorf(pos, "loops are nested deeper than the limit of %d", limit.LoopDepth))
		return nil
	}
	id := args[0].Text
	collection := args[1]
	body := args[2]
	var made []template.Field
	for _, it := range x.items(loop.Key, id, collection) {
		x.countCopy(pos, body, byLoops)
		if x.err != nil {
			return nil
		}
		filled := x.substitute(body, id, it, false)
		for _, f := range x.expandLoops(filled, section, depth+1).Fields {
			made = append(made, template.Field{Key: f.Key, Value: x.guard(f.Value, it.when, section)})
		}
	}
	return made
}

// guard makes an entry count only under a condition, if there is one.
// An entry of a section gets a Condition, and any other value is put inside Fn::If.
func (x *expander) guard(n, when *template.Node, section string) *template.Node {
	if when == nil || section == "Conditions" {
		return n
	}
	if section == "" {
		noValue := template.NewCall(n.Pos, "Ref", template.NewText(n.Pos, "AWS::NoValue"))
		return newCall(n.Pos, "Fn::If", x.addCondition(when), n, noValue)
	}
	if own := n.Get("Condition"); own != nil {
		when = newCall(when.Pos, "Fn::And", when, template.NewCall(own.Pos, "Condition", own))
	}
	return n.With("Condition", x.addCondition(when))
}

// addCondition gives a condition a name. The name has spaces, so it is none that an author writes.
func (x *expander) addCondition(when *template.Node) (name *template.Node) {
	name = template.NewText(when.Pos, "loop item "+strconv.Itoa(len(x.conditions)))
	x.conditions = append(x.conditions, template.Field{Key: name.Text, Value: when})
	return name
}

// newCall makes the call of a function that takes a list. It leaves out arguments that are nil.
func newCall(pos template.Pos, name string, args ...*template.Node) *template.Node {
	return template.NewCall(pos, name, template.NewList(pos, args...))
}

// keysOfNames are the keys under which a text is the name of a resource, a parameter or a condition.
var keysOfNames = []string{"Ref", "Fn::GetAtt", "Condition", "DependsOn"}

// substitute puts an item in place of a loop's identifier. Text counts only
// where it is a name, or the argument of Fn::Sub.
func (x *expander) substitute(n *template.Node, id string, it item, isName bool) *template.Node {
	name, arg := n.Call()
	switch {
	case n.Kind == template.Scalar && isName:
		return template.NewText(n.Pos, x.replace(n, n.Text, id, it.text))
	case name == "Ref" && arg.Text == id:
		return it.value
	case name == "Fn::Sub":
		return x.substituteSub(n, id, it)
	case n.Kind != template.Map:
		return n.Rebuild(func(child *template.Node) *template.Node { return x.substitute(child, id, it, isName) })
	}
	out := &template.Node{Kind: template.Map, Pos: n.Pos, Fields: make([]template.Field, len(n.Fields))}
	for i, f := range n.Fields {
		out.Fields[i].Key = x.replace(f.Value, f.Key, id, it.text)
		out.Fields[i].Value = x.substitute(f.Value, id, it, slices.Contains(keysOfNames, f.Key))
	}
	return out
}

// substituteSub is substitute for a call of Fn::Sub. It gives plain text if nothing is left to fill in.
func (x *expander) substituteSub(n *template.Node, id string, it item) *template.Node {
	text, variables := template.SubParts(n.Fields[0].Value)
	if !text.Is(template.Scalar) {
		return n
	}
	if variables != nil {
		variables = x.substitute(variables, id, it, false)
	}
	filled := *text
	if it.value.Kind != template.Scalar {
		// The item is not known, so it becomes one more variable of the call.
		filled.Text = strings.ReplaceAll(text.Text, "&{"+id+"}", "${"+id+"}")
		return newCall(n.Pos, "Fn::Sub", &filled, variables.With(id, it.value))
	}
	filled.Text = x.replace(text, text.Text, id, it.text)
	if strings.Contains(filled.Text, "${") || strings.Contains(filled.Text, "&{") {
		return newCall(n.Pos, "Fn::Sub", &filled, variables)
	}
	filled.Pos = n.Pos
	return &filled
}

// replace fills in ${id}, and &{id} with all but letters and digits left out.
func (x *expander) replace(at *template.Node, text, id, with string) string {
	uses := strings.Count(text, "{"+id+"}")
	x.countText(at.Pos, len(text)+uses*len(with), byLoops)
	if uses == 0 || x.err != nil {
		return text
	}
	return strings.NewReplacer("${"+id+"}", with, "&{"+id+"}", template.Alphanumeric(with)).Replace(text)
}
