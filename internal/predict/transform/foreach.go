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

func (x *expander) loopAll(root *template.Node) *template.Node {
	out := root
	for _, f := range root.Fields {
		if section := x.loops(f.Value, f.Key, 0); section != f.Value {
			out = out.With(f.Key, section)
		}
	}
	if len(x.conditions) > 0 {
		out = out.With("Conditions", template.NewMap(root.Pos, slices.Concat(out.Get("Conditions").Entries(), x.conditions)...))
	}
	return out
}

// loops expands the loops in n. section is set if n's keys are those of a section of the template.
func (x *expander) loops(n *template.Node, section string, depth int) *template.Node {
	inner := func(child *template.Node) *template.Node { return x.loops(child, "", depth) }
	switch {
	case n.Kind == template.Scalar || x.err != nil:
		return n
	case !slices.ContainsFunc(n.Fields, isLoop):
		return n.Rebuild(inner)
	}
	out, seen := &template.Node{Kind: template.Map, Pos: n.Pos}, map[string]bool{}
	for _, f := range n.Fields {
		var made []template.Field
		if isLoop(f) {
			made = x.loop(f, section, depth)
		} else {
			made = []template.Field{{Key: f.Key, Value: inner(f.Value)}}
		}
		for _, entry := range made {
			if seen[entry.Key] {
				x.fail(template.Errorf(entry.Value.Pos, "duplicate key %q, once Fn::ForEach is expanded", entry.Key))
			}
			if seen[entry.Key] = true; isLoop(f) && section == "Resources" && depth == 0 {
				x.Sources[entry.Key] = f.Key
			}
		}
		out.Fields = append(out.Fields, made...)
	}
	return out
}

func (x *expander) loop(f template.Field, section string, depth int) []template.Field {
	args := f.Value.Items
	if len(args) != 3 || args[0].Str() == "" || args[2].Kind != template.Map {
		x.fail(template.Errorf(f.Value.Pos, "%s takes a list of an identifier, a collection and a map", f.Key))
		return nil
	}
	if depth >= limit.LoopDepth {
		x.fail(template.Errorf(f.Value.Pos, "loops are nested deeper than the limit of %d", limit.LoopDepth))
		return nil
	}
	var made []template.Field
	for _, it := range x.items(f.Key, args[0].Text, args[1]) {
		if !x.afford(f.Value.Pos, args[2], "loops expand to") {
			return nil
		}
		for _, entry := range x.loops(x.substitute(args[2], args[0].Text, it, false), section, depth+1).Fields {
			made = append(made, template.Field{Key: entry.Key, Value: x.guard(entry.Value, it.when, section)})
		}
	}
	return made
}

// guard makes an entry count only under a condition, if there is one.
func (x *expander) guard(n, when *template.Node, section string) *template.Node {
	if when == nil || section == "Conditions" {
		return n
	}
	// No condition that an author writes has a space in its name.
	name := template.NewText(when.Pos, "loop item "+strconv.Itoa(len(x.conditions)))
	if own := n.Get("Condition"); own != nil && section != "" {
		when = template.NewCall(when.Pos, "Fn::And", template.NewList(when.Pos, when, template.NewCall(own.Pos, "Condition", own)))
	}
	x.conditions = append(x.conditions, template.Field{Key: name.Text, Value: when})
	if section != "" {
		return n.With("Condition", name)
	}
	return template.NewCall(n.Pos, "Fn::If", template.NewList(n.Pos, name, n, template.NewCall(n.Pos, "Ref", template.NewText(n.Pos, "AWS::NoValue"))))
}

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
		holdsNames := slices.Contains([]string{"Ref", "Fn::GetAtt", "Condition", "DependsOn"}, f.Key)
		out.Fields[i] = template.Field{Key: x.replace(f.Value, f.Key, id, it.text), Value: x.substitute(f.Value, id, it, holdsNames)}
	}
	return out
}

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
		filled.Text = strings.ReplaceAll(text.Text, "&{"+id+"}", "${"+id+"}")
		variables = variables.With(id, it.value)
	} else if filled.Text = x.replace(text, text.Text, id, it.text); !strings.Contains(filled.Text, "${") && !strings.Contains(filled.Text, "&{") {
		filled.Pos = n.Pos
		return &filled
	}
	return template.NewCall(n.Pos, "Fn::Sub", template.NewList(n.Pos, &filled, variables))
}

// replace fills in ${id}, and &{id} with all but letters and digits left out.
func (x *expander) replace(at *template.Node, text, id, with string) string {
	if !x.affordText(at.Pos, len(text)+strings.Count(text, "{"+id+"}")*len(with), "loops expand to") || !strings.Contains(text, "{"+id+"}") {
		return text
	}
	return strings.NewReplacer("${"+id+"}", with, "&{"+id+"}", template.Alphanumeric(with)).Replace(text)
}
