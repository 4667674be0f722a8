package parameters

import (
	"strings"
	"unicode"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file reads the shapes that the AWS CLI and most other tools take: a map, a list, or a run of Key=Value.

// mask is what CloudFormation shows in place of a NoEcho value.
const mask = "****"

// Add sets the values that a map, a list or a run of Key=Value holds, over any that are there.
func (f *File) Add(n *template.Node) error {
	var more File
	err := more.addAll(n)
	for _, v := range more.values {
		f.Set(v)
	}
	return err
}

func (f *File) addAll(n *template.Node) error {
	switch {
	case n.Is(template.Scalar):
		return f.addWords(n)
	case n.Is(template.List):
		for _, item := range n.Items {
			if err := f.addItem(item); err != nil {
				return err
			}
		}
	}
	for _, field := range n.Entries() {
		if err := f.addNode(field.Key, field.Value); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) addItem(item *template.Node) error {
	if item.Is(template.Scalar) {
		return f.addPair(item.Text, item.Pos)
	}
	name := item.Get("ParameterKey").Str()
	if name == "" {
		return template.Errorf(item.Pos, `each item must have a ParameterKey, spelt so, or be "Key=Value"`)
	}
	var value *template.Node
	for _, field := range item.Fields {
		if field.Key == "ParameterValue" {
			value = field.Value
		} else if strings.EqualFold(field.Key, "ParameterValue") {
			return template.Errorf(field.Value.Pos, "%q must be spelt ParameterValue", field.Key)
		}
	}
	if strings.EqualFold(item.Get("UsePreviousValue").Str(), "true") {
		return f.add(Value{Name: name, Previous: true, Pos: item.Pos})
	}
	if value == nil {
		return template.Errorf(item.Pos, "%s has no ParameterValue", name)
	}
	return f.addNode(name, value)
}

func (f *File) addPair(pair string, pos template.Pos) error {
	if rest, ok := strings.CutPrefix(pair, "ParameterKey="); ok {
		if name, text, ok := strings.Cut(rest, ",ParameterValue="); ok {
			return f.add(Value{Name: name, Text: text, Pos: pos})
		}
		if name, ok := strings.CutSuffix(rest, ",UsePreviousValue=true"); ok {
			return f.add(Value{Name: name, Previous: true, Pos: pos})
		}
	}
	name, text, ok := strings.Cut(pair, "=")
	if !ok || name == "" {
		return errNotAPair(pos)
	}
	return f.add(Value{Name: name, Text: text, Pos: pos})
}

// errNotAPair does not quote the text, which may be half of a secret.
func errNotAPair(pos template.Pos) error {
	return template.Errorf(pos, "a parameter must be written Key=Value")
}

func (f *File) addNode(name string, n *template.Node) error {
	call, _ := n.Call()
	if n.Kind == template.Map && call == "" {
		return template.Errorf(n.Pos, "the value of %s must be text or a list, not a map", name)
	}
	return f.add(ValueOf(name, n))
}

// ValueOf reads text or a list of texts. Anything else is left to a resolver, and so is unknown.
func ValueOf(name string, n *template.Node) Value {
	var texts []string
	for _, item := range n.Each() {
		if item.Kind != template.Scalar {
			return Value{Name: name, Unknown: true, Source: n.Flat(), Pos: n.Pos}
		}
		texts = append(texts, item.Text)
	}
	return Value{Name: name, Text: strings.Join(texts, ","), Pos: n.Pos}
}

func (f *File) add(v Value) error {
	if first, ok := f.Get(v.Name); ok {
		return template.Errorf(v.Pos, "duplicate parameter %q, first at line %d", v.Name, first.Pos.Line)
	}
	f.Set(unmasked(v))
	return nil
}

func unmasked(v Value) Value {
	if v.Text == mask {
		return Value{Name: v.Name, Unknown: true, Pos: v.Pos}
	}
	return v
}

// addWords reads `Key=Value Other="two words"`, as a shell takes it.
func (f *File) addWords(n *template.Node) error {
	var word strings.Builder
	var quote rune
	escaped := false
	pos := n.Pos
	if n.Block {
		pos.Line++
	}
	for _, r := range n.Text + " " {
		isQuote := r == '"' || r == '\''
		startsValue := word.Len() == 0 || strings.HasSuffix(word.String(), "=")
		switch {
		case escaped && r == '\n':
			// The line goes on in the next.
			escaped = false
		case escaped:
			if !isQuote && r != ' ' {
				word.WriteByte('\\')
			}
			word.WriteRune(r)
			escaped = false
		case r == '\\':
			escaped = true
		case r == quote:
			quote = 0
		case quote == 0 && isQuote && startsValue:
			quote = r
		case quote != 0 || !unicode.IsSpace(r):
			word.WriteRune(r)
		case word.Len() > 0:
			if err := f.addPair(word.String(), pos); err != nil {
				return err
			}
			word.Reset()
		}
		if r == '\n' && n.Block {
			pos.Line++
		}
	}
	if quote != 0 || word.Len() > 0 {
		return template.Errorf(n.Pos, "a quote or a backslash in the parameters is left open")
	}
	return nil
}
