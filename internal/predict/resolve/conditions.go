package resolve

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// ConditionsIn lists the names of the conditions that an expression uses.
func ConditionsIn(n *template.Node) []*template.Node {
	var names []*template.Node
	n.Walk(func(n *template.Node) bool {
		if name := n.Get("Condition"); name.Is(template.Scalar) && len(n.Fields) == 1 {
			names = append(names, name)
		} else if name, arg := n.Call(); name == "Fn::If" && len(arg.Items) > 0 && arg.Items[0].Kind == template.Scalar {
			names = append(names, arg.Items[0])
		}
		return true
	})
	return names
}

// orderConditions puts each condition after those that it uses.
func orderConditions(section *template.Node) ([]template.Field, error) {
	declared, done := section.Index(), map[string]bool{}
	var ordered []template.Field
	var path []string
	var visit func(name string, at template.Pos) error
	visit = func(name string, at template.Pos) error {
		finished, started := done[name]
		if started && !finished {
			return template.Errorf(at, "circular condition: %s", cycle(path[slices.Index(path, name):]))
		}
		if started || declared[name] == nil {
			return nil
		}
		done[name], path = false, append(path, name)
		for _, used := range ConditionsIn(declared[name]) {
			if err := visit(used.Text, used.Pos); err != nil {
				return err
			}
		}
		done[name], path = true, path[:len(path)-1]
		ordered = append(ordered, template.Field{Key: name, Value: declared[name]})
		return nil
	}
	for _, f := range section.Entries() {
		if err := visit(f.Key, f.Value.Pos); err != nil {
			return nil, err
		}
	}
	return ordered, nil
}

// nameConditions lets messages call outcomes by a side's conditions, but not by one that means something else on the other side.
func nameConditions(al *value.Algebra, side, other *Stack) {
	for _, t := range side.Templates {
		for _, f := range t.Root.Get("Conditions").Entries() {
			set, generated := t.Conditions[f.Key], strings.Contains(f.Key, " ")
			if counterpart := other.Template(t.Prefix); counterpart != nil {
				if theirs, ok := counterpart.Conditions[f.Key]; ok && theirs != set {
					continue
				}
			}
			if !generated {
				al.Name(set, f.Key)
			}
		}
	}
}

func cycle(names []string) string {
	const most = 8
	if len(names) > most {
		names = append(slices.Clone(names[:most]), "...")
	}
	return strings.Join(names, " -> ") + " -> " + names[0]
}

// condition gives the outcomes in which the named condition holds. nil names none.
func (e *evaluator) condition(name *value.Value) outcome.Set {
	if name == nil {
		return outcome.Always
	}
	if inner := name.Get("Condition"); inner != nil {
		name = inner
	}
	text, known := name.Known()
	if set, ok := e.t.Conditions[text]; ok && known {
		return set
	}
	switch {
	case !known || text == "true" || text == "false":
		return e.truth(name)
	default:
		e.dangling(name.Pos, text, "condition")
		return e.truth(value.NewUnknown(name.Pos, "the condition "+e.t.Prefix+text))
	}
}

func (e *evaluator) truth(v *value.Value) outcome.Set { return e.al.OneOf(v, "true") }

func (e *evaluator) boolean(pos template.Pos, set outcome.Set) *value.Value {
	return e.al.If(pos, set, value.NewText(pos, "true"), value.NewText(pos, "false"))
}

func (e *evaluator) conditionValue(a arguments) *value.Value {
	return e.boolean(a.pos, e.condition(a.one()))
}

func (e *evaluator) choose(a arguments) *value.Value {
	if len(a.items) != 3 {
		return a.malformed("a list of a condition's name and two values")
	}
	return e.al.If(a.pos, e.condition(a.items[0]), a.items[1], a.items[2])
}

func (e *evaluator) equals(a arguments) *value.Value {
	if len(a.items) != 2 {
		return a.malformed("a list of two values")
	}
	for i, item := range a.items {
		if item == nil { // people compare with AWS::NoValue to ask whether a parameter is empty
			a.items[i] = value.NewText(a.pos, "")
		}
	}
	return e.boolean(a.pos, e.al.Equals(a.items[0], a.items[1]))
}

func (e *evaluator) logic(a arguments) *value.Value {
	if len(a.items) == 0 || a.name == "Fn::Not" && len(a.items) > 1 {
		return a.malformed("a list of conditions")
	}
	set := e.truth(a.items[0])
	for _, item := range a.items[1:] {
		if a.name == "Fn::And" {
			set = e.al.And(set, e.truth(item))
		} else {
			set = e.al.Or(set, e.truth(item))
		}
	}
	if a.name == "Fn::Not" {
		set = e.al.Not(set)
	}
	return e.boolean(a.pos, set)
}
