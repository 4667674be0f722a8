package resolve

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// arguments are what a function was called with: a list of items, or anything else as a whole.
type arguments struct {
	name  string
	pos   template.Pos
	items []*value.Value
	whole *value.Value
}

// one gives the arguments as a single value.
func (a arguments) one() *value.Value {
	if a.items == nil {
		return a.whole
	}
	return value.NewList(a.pos, slices.Clone(a.items))
}

// malformed stands for a call with the wrong arguments, unless a macro may yet put them right.
func (a arguments) malformed(takes string) *value.Value {
	if a.one().Has(value.HasMacro) {
		return value.NewCall(a.pos, "call of "+a.name, a.one())
	}
	return value.NewFault(a.pos, a.name+" takes "+takes, a.one())
}

type function func(*evaluator, arguments) *value.Value

var functions = map[string]function{
	"Ref":              (*evaluator).ref,
	"Fn::GetAtt":       (*evaluator).getAtt,
	"Fn::Sub":          (*evaluator).sub,
	"Fn::FindInMap":    (*evaluator).findInMap,
	"Fn::If":           (*evaluator).choose,
	"Fn::Equals":       (*evaluator).equals,
	"Fn::And":          (*evaluator).and,
	"Fn::Or":           (*evaluator).or,
	"Fn::Not":          (*evaluator).not,
	"Condition":        (*evaluator).conditionValue,
	value.GetAZs:       (*evaluator).getAZs,
	value.StackOutput:  (*evaluator).stackOutput,
	value.Base64:       unary,
	value.ImportValue:  unary,
	value.Length:       unary,
	value.ToJSONString: unary,
	value.Join:         taking(2, "a delimiter and a list"),
	value.Split:        taking(2, "a delimiter and a text"),
	value.Select:       taking(2, "an index and a list"),
	value.Cidr:         taking(3, "a block, a count and a number of bits"),
}

func unary(e *evaluator, a arguments) *value.Value { return e.al.Apply(a.pos, a.name, a.one()) }

// taking makes a function that takes a list of count arguments. takes describes them for a fault.
func taking(count int, takes string) function {
	return func(e *evaluator, a arguments) *value.Value {
		if len(a.items) != count {
			return a.malformed("a list of " + takes)
		}
		return e.al.Apply(a.pos, a.name, a.items...)
	}
}

func (e *evaluator) getAZs(a arguments) *value.Value {
	region := a.one()
	if region.Parts() == nil { // An empty text means the stack's own region.
		region = e.t.Parameters[Region]
	}
	return e.al.Apply(a.pos, a.name, region)
}

// stackOutput gives a symbol whose items are the stack, the output, the region and the role.
func (e *evaluator) stackOutput(a arguments) *value.Value {
	return e.al.MapAlternatives(a.whole, func(v *value.Value) *value.Value {
		stack := v.Get("StackName")
		output := v.Get("OutputName")
		if stack == nil || output == nil {
			return a.malformed("a map with StackName and OutputName")
		}
		region := cmp.Or(v.Get("Region"), e.t.Parameters[Region])
		return e.al.Apply(a.pos, a.name, stack, output, region, v.Get("RoleArn"))
	})
}

// withName calls use with the text of a name. If functions build the name, it does so for each text that they give.
func (e *evaluator) withName(a arguments, name *value.Value, use func(string) *value.Value) *value.Value {
	if text, ok := name.Known(); ok {
		return use(text)
	}
	return e.al.Lift(a.pos, func(w *outcome.Walk) *value.Value {
		inOutcome := e.al.Enumerate(w, name)
		if text, ok := inOutcome.Known(); ok {
			return use(text)
		}
		if inOutcome.Has(value.HasUnknown) {
			// It could be any resource, so a change to what reads it cannot be judged.
			return value.NewCall(a.pos, "call of "+a.name, inOutcome).Marked(value.HasMacro)
		}
		return a.malformed("a name")
	})
}

func (e *evaluator) ref(a arguments) *value.Value {
	return e.withName(a, a.one(), func(name string) *value.Value { return e.refTo(a.pos, name, "") })
}

func (e *evaluator) getAtt(a arguments) *value.Value {
	dotted := a.whole
	if a.items != nil {
		dotted = e.al.Apply(a.pos, value.Join, value.NewText(a.pos, "."), a.one())
	}
	onlyAttributeIsUnknown := len(a.items) == 2 && a.items[0].Kind() == value.Text && a.items[1].Kind() == value.Unknown
	if onlyAttributeIsUnknown {
		return value.NewCall(a.pos, "attribute", e.refTo(a.pos, a.items[0].Text, "*"), a.items[1])
	}
	return e.withName(a, dotted, func(text string) *value.Value {
		name, attribute, _ := strings.Cut(text, ".")
		if attribute == "" {
			return a.malformed("a resource and an attribute")
		}
		return e.refTo(a.pos, name, attribute)
	})
}

// refTo gives a parameter's value, or the symbol for a resource or for its attribute.
func (e *evaluator) refTo(pos template.Pos, name, attribute string) *value.Value {
	if v, ok := e.t.Parameters[name]; ok && attribute == "" {
		return v
	}
	if e.declared[name] == nil {
		e.noteUndeclared(pos, name, "resource or parameter")
	}
	return value.NewRef(pos, e.t.Prefix+name, attribute)
}

func (e *evaluator) sub(a arguments) *value.Value {
	text := a.whole
	if len(a.items) > 0 {
		text = a.items[0]
	}
	var variables *value.Value
	if len(a.items) > 1 {
		variables = a.items[1]
	}
	hasBadVariables := variables != nil && variables.Kind() != value.Map
	if text == nil || len(a.items) > 2 || hasBadVariables {
		return a.malformed("a text, or a list of a text and a map")
	}
	return e.al.MapAlternatives(text, func(text *value.Value) *value.Value { return e.substitute(a.pos, text, variables) })
}

// substitute fills in each ${name} in the known parts of a text.
func (e *evaluator) substitute(pos template.Pos, text, variables *value.Value) *value.Value {
	var parts []*value.Value
	for _, part := range text.Parts() {
		if part.Kind() != value.Text {
			parts = append(parts, part)
			continue
		}
		for piece, isName := range template.SubPieces(part.Text) {
			switch {
			case isName:
				parts = append(parts, e.subVariable(pos, piece, variables))
			case piece != "":
				unescaped := strings.ReplaceAll(piece, "${!", "${")
				parts = append(parts, value.NewText(part.Pos, unescaped, part))
			}
		}
	}
	return e.al.Concat(pos, parts...)
}

// subVariable gives the value of ${name}: the call's own variable, or else what Ref or Fn::GetAtt would give.
func (e *evaluator) subVariable(pos template.Pos, name string, variables *value.Value) *value.Value {
	if v := variables.Get(name); v != nil {
		return v
	}
	target, attribute, _ := strings.Cut(name, ".")
	return e.refTo(pos, target, attribute)
}
