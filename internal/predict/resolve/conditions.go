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
		if name := conditionUsedBy(n); name.Is(template.Scalar) {
			names = append(names, name)
		}
		return true
	})
	return names
}

// conditionUsedBy gives the name in {Condition: name} or {Fn::If: [name, ...]}, and nil for any other node.
func conditionUsedBy(n *template.Node) *template.Node {
	if len(n.Fields) != 1 {
		return nil
	}
	if name, arg := n.Call(); name == "Fn::If" && len(arg.Items) > 0 {
		return arg.Items[0]
	}
	return n.Get("Condition")
}

// orderConditions puts each condition after those that it uses. Conditions that use each other are an error.
func orderConditions(section *template.Node) ([]template.Field, error) {
	declared := section.Index()
	finished := map[string]bool{} // A condition that is on the path has the entry false.
	var ordered []template.Field
	var path []string
	var visit func(name string, at template.Pos) error
	visit = func(name string, at template.Pos) error {
		isFinished, isStarted := finished[name]
		if isFinished || declared[name] == nil {
			return nil
		}
		if isStarted {
			circle := path[slices.Index(path, name):]
			return template.Errorf(at, "circular condition: %s", writeCircle(circle))
		}
		finished[name] = false
		path = append(path, name)
		for _, used := range ConditionsIn(declared[name]) {
			if err := visit(used.Text, used.Pos); err != nil {
				return err
			}
		}
		path = path[:len(path)-1]
		finished[name] = true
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

// nameConditions lets messages call an outcome set by the name of one of a side's conditions.
// It leaves out a name that means something else on the other side, since that would mislead.
func nameConditions(al *value.Algebra, side, other *Stack) {
	for _, t := range side.Templates {
		var otherConditions map[string]outcome.Set
		if counterpart := other.Template(t.Prefix); counterpart != nil {
			otherConditions = counterpart.Conditions
		}
		for _, f := range t.Root.Get("Conditions").Entries() {
			set := t.Conditions[f.Key]
			otherSet, isOnBothSides := otherConditions[f.Key]
			changesMeaning := isOnBothSides && otherSet != set
			isGenerated := strings.Contains(f.Key, " ") // Only the transforms put a space in a name.
			if !changesMeaning && !isGenerated {
				al.Name(set, f.Key)
			}
		}
	}
}

// writeCircle writes names that lead back to the first, as in "A -> B -> A".
func writeCircle(names []string) string {
	const maxNames = 8
	if len(names) > maxNames {
		names = append(slices.Clone(names[:maxNames]), "...")
	}
	return strings.Join(names, " -> ") + " -> " + names[0]
}

// condition gives the outcomes in which the named condition is true. With no name, that is all of them.
func (e *evaluator) condition(name *value.Value) outcome.Set {
	if name == nil {
		return outcome.Always
	}
	if inner := name.Get("Condition"); inner != nil {
		name = inner
	}
	text, known := name.Known()
	if set, declared := e.t.Conditions[text]; known && declared {
		return set
	}
	if !known || isBoolean(text) {
		// An expression stands where the name should be.
		return e.whenTrue(name)
	}
	e.noteUndeclared(name.Pos, text, "condition")
	return e.whenTrue(value.NewUnknown(name.Pos, "the condition "+e.t.Prefix+text))
}

func isBoolean(text string) bool { return text == "true" || text == "false" }

// whenTrue gives the outcomes in which a value is "true".
func (e *evaluator) whenTrue(v *value.Value) outcome.Set { return e.al.OneOf(v, "true") }

// boolean gives the value that is "true" in a set of outcomes, and "false" in the rest.
func (e *evaluator) boolean(pos template.Pos, set outcome.Set) *value.Value {
	return e.al.If(pos, set, value.NewText(pos, "true"), value.NewText(pos, "false"))
}

func (e *evaluator) conditionValue(a arguments) *value.Value {
	return e.boolean(a.pos, e.condition(a.one()))
}

// choose evaluates Fn::If.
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
		if item == nil { // People compare with AWS::NoValue to ask whether a parameter is empty.
			a.items[i] = value.NewText(a.pos, "")
		}
	}
	return e.boolean(a.pos, e.al.Equals(a.items[0], a.items[1]))
}

func (e *evaluator) and(a arguments) *value.Value { return e.combine(a, e.al.And) }

func (e *evaluator) or(a arguments) *value.Value { return e.combine(a, e.al.Or) }

func (e *evaluator) combine(a arguments, operator func(a, b outcome.Set) outcome.Set) *value.Value {
	if len(a.items) == 0 {
		return a.malformed("a list of conditions")
	}
	set := e.whenTrue(a.items[0])
	for _, item := range a.items[1:] {
		set = operator(set, e.whenTrue(item))
	}
	return e.boolean(a.pos, set)
}

func (e *evaluator) not(a arguments) *value.Value {
	if len(a.items) != 1 {
		return a.malformed("a list of conditions")
	}
	return e.boolean(a.pos, e.al.Not(e.whenTrue(a.items[0])))
}
