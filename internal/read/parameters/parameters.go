// Package parameters is part of the reading stage: it reads parameter files, in
// the shapes that deployment tools take.
package parameters

import (
	"bytes"
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// Value is what a file says of one parameter.
type Value struct {
	Name string
	// Text is the value, with a list's items joined by commas.
	Text string
	// Unknown is set when the file masks the value, or leaves it to a resolver.
	Unknown bool
	// Source is what an unknown value is written as, so that an edit of it shows.
	Source string
	// Previous is set when the file asks for the value already deployed.
	Previous bool
	Pos      template.Pos
}

// Omission is what a deploy tool does with a parameter that it is given no value for.
type Omission uint8

// The ways of deploy tools.
const (
	TakesDefault Omission = iota
	KeepsValue
	// EitherWay is for a file whose tool is not known.
	EitherWay
	// NotKnown is for a file that could be read only in part.
	NotKnown
)

// File is the values of one parameter file, in the order written.
type File struct {
	// Omitted says what a parameter that the file leaves out gets.
	Omitted Omission
	// Lenient is set if the tool passes over names that the template lacks, and takes the last of a repeated one.
	Lenient bool

	values []Value
	index  map[string]int
}

// All lists the values. A nil File has none.
func (f *File) All() []Value {
	if f == nil {
		return nil
	}
	return f.values
}

// Get finds a parameter's value. A nil File has none.
func (f *File) Get(name string) (Value, bool) {
	if f == nil {
		return Value{}, false
	}
	i, ok := f.index[name]
	if !ok {
		return Value{}, false
	}
	return f.values[i], true
}

// Parse reads a document in TOML, JSON or YAML.
func Parse(file string, data []byte) (*template.Node, error) {
	text, err := template.Decode(file, data)
	if err != nil {
		return nil, err
	}
	if strings.EqualFold(path.Ext(file), ".toml") || bytes.Contains(text, []byte(".parameters]")) && tomlTable().Match(text) {
		return parseTOML(file, text)
	}
	return template.Parse(file, text)
}

// Read parses a parameter file. section picks an environment of a SAM configuration or a stack of
// describe-stacks output, and may be "" if there is no doubt. The files that it includes are read from beside it.
func Read(from template.File, data []byte, section string) (*File, error) {
	file := from.Name
	root, err := Parse(file, data)
	if err != nil {
		return nil, err
	}
	f := &File{}
	switch {
	case isSAMConfig(root):
		err = f.addSAMConfig(from, root, section)
	case root.Get("Stacks").Is(template.List):
		err = f.addDescribed(root.Get("Stacks"), section)
	case section != "":
		err = template.Errorf(template.Pos{File: file, Line: 1}, "#%s picks a part of a SAM configuration or of describe-stacks output, and this file is neither", section)
	case root.Get("Resources").Is(template.Map):
		err = template.Errorf(root.Pos, "this is a template, not a parameter file")
	case root.Get("Statement") != nil && !root.Get("Statement").Is(template.Scalar):
		err = template.Errorf(root.Pos, "this is a policy, not a parameter file")
	case isWrapper(root):
		err = f.addAll(cmp.Or(root.Get("Parameters"), root.Get("parameters")))
	default:
		err = f.addAll(root)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// isWrapper recognises the files of CodePipeline, rain and Git sync, and one stack of describe-stacks.
func isWrapper(root *template.Node) bool {
	return slices.ContainsFunc(root.Entries(), func(f template.Field) bool {
		switch f.Key {
		case "Parameters":
			return f.Value.Kind != template.Scalar
		case "parameters":
			return f.Value.Kind == template.Map
		case "Tags", "StackPolicy":
			return f.Value.Kind == template.Map
		}
		return false
	})
}

func (f *File) addDescribed(stacks *template.Node, name string) error {
	found := stacks.Items
	if name != "" {
		found = slices.DeleteFunc(slices.Clone(found), func(s *template.Node) bool { return s.Get("StackName").Str() != name })
	}
	if len(found) != 1 {
		return template.Errorf(stacks.Pos, "%d stacks of this describe-stacks output match; name one by ending the path with #STACK", len(found))
	}
	return f.addAll(found[0].Get("Parameters"))
}

func (f *File) addAll(n *template.Node) error {
	if n.Is(template.Scalar) {
		return f.addWords(n)
	}
	for _, field := range n.Entries() {
		if err := f.addNode(field.Key, field.Value); err != nil {
			return err
		}
	}
	if n.Is(template.List) {
		for _, item := range n.Items {
			if err := f.addItem(item); err != nil {
				return err
			}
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
	for _, field := range item.Fields {
		if field.Key != "ParameterValue" && strings.EqualFold(field.Key, "ParameterValue") {
			return template.Errorf(field.Value.Pos, "%q must be spelt ParameterValue", field.Key)
		}
	}
	if strings.EqualFold(item.Get("UsePreviousValue").Str(), "true") {
		return f.add(Value{Name: name, Previous: true, Pos: item.Pos})
	}
	value, ok := item.Index()["ParameterValue"]
	if !ok {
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
		// The text may be half of a secret, so it is not quoted.
		return template.Errorf(pos, "a parameter must be written Key=Value")
	}
	return f.add(Value{Name: name, Text: text, Pos: pos})
}

func (f *File) addNode(name string, n *template.Node) error {
	v := Value{Name: name, Text: n.Text, Pos: n.Pos}
	if call, _ := n.Call(); call != "" {
		v.Unknown = true
	} else if n.Kind == template.Map {
		return template.Errorf(n.Pos, "the value of %s must be text or a list, not a map", name)
	}
	texts := make([]string, len(n.Items))
	for i, item := range n.Items {
		texts[i], v.Unknown = item.Text, v.Unknown || item.Kind != template.Scalar
	}
	if n.Kind == template.List {
		v.Text = strings.Join(texts, ",")
	}
	if v.Unknown {
		v.Text, v.Source = "", n.Flat()
	}
	return f.add(v)
}

func (f *File) add(v Value) error {
	if first, ok := f.Get(v.Name); ok && !f.Lenient {
		return template.Errorf(v.Pos, "duplicate parameter %q, first at line %d", v.Name, first.Pos.Line)
	}
	if v.Text == "****" {
		v.Text, v.Unknown = "", true
	}
	f.Set(v)
	return nil
}

// Set gives a parameter a value, in place of any that it has.
func (f *File) Set(v Value) {
	if i, ok := f.index[v.Name]; ok {
		f.values[i] = v
		return
	} else if f.index == nil {
		f.index = map[string]int{}
	}
	f.index[v.Name], f.values = len(f.values), append(f.values, v)
}

// Add sets the values that a map, a list or a run of Key=Value holds, over any that are there.
func (f *File) Add(n *template.Node) error {
	var more File
	err := more.addAll(n)
	for _, v := range more.values {
		f.Set(v)
	}
	return err
}

// Clone gives a copy that can be edited.
func (f *File) Clone() *File {
	return &File{Omitted: f.Omitted, Lenient: f.Lenient, values: slices.Clone(f.values), index: maps.Clone(f.index)}
}

// Equal reports whether two files, either of which may be nil, give the same values.
func Equal(a, b *File) bool {
	return (a == nil) == (b == nil) && len(a.All()) == len(b.All()) && !slices.ContainsFunc(a.All(), func(v Value) bool {
		other, _ := b.Get(v.Name)
		other.Pos = v.Pos
		return other != v
	})
}
