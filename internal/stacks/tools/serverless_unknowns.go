package tools

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/parameters"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// stageVariable names the parameter that stands for the unknown stage.
const stageVariable = "sls:stage"

// unknowns holds the parameters and mappings of the template that stand for what only a deployment knows.
type unknowns struct {
	parameters, mappings map[string]*template.Node
	// sources has, for some parameters, a fingerprint of what gives the value. An edit of that may change it.
	sources map[string]parameters.Value
}

func newUnknowns() unknowns {
	return unknowns{
		parameters: map[string]*template.Node{},
		mappings:   map[string]*template.Node{},
		sources:    map[string]parameters.Value{},
	}
}

// unknown gives the value of a variable that cannot be read.
func (v *variables) unknown(name string, pos template.Pos) *template.Node {
	if v.stageAlias != "" && name == v.stageAlias {
		return v.stageAt(pos)
	}
	if v.parameters[name] == nil {
		v.parameters[name] = template.NewMap(pos, template.Field{Key: "Type", Value: template.NewText(pos, "String")})
	}
	return v.ref(name, pos)
}

// unknownFrom gives an unknown that may change with some content, which no message shows.
func (v *variables) unknownFrom(name string, content []byte, pos template.Pos) *template.Node {
	source := v.sources[name].Source
	if digest := fingerprint(content); !strings.Contains(source, digest) {
		v.sources[name] = parameters.Value{Name: name, Unknown: true, Source: source + digest, Pos: pos}
	}
	return v.unknown(name, pos)
}

func (v *variables) ref(name string, pos template.Pos) *template.Node {
	return v.final(template.NewCall(pos, "Ref", template.NewText(pos, name)))
}

// stageAt gives the stage, as it stands at a place where it is used.
func (v *variables) stageAt(pos template.Pos) *template.Node {
	if v.stage.Is(template.Scalar) {
		return template.NewText(pos, v.stage.Text)
	}
	return v.ref(stageVariable, pos)
}

// declarations gives the sections that declare the unknowns.
func (u unknowns) declarations() *template.Node {
	var sections *template.Node
	return sections.With("Parameters", sortedMap(u.parameters)).With("Mappings", sortedMap(u.mappings))
}

// sortedMap gives nil if there are no entries.
func sortedMap(entries map[string]*template.Node) *template.Node {
	var fields []template.Field
	for _, key := range slices.Sorted(maps.Keys(entries)) {
		fields = append(fields, template.Field{Key: key, Value: entries[key]})
	}
	if fields == nil {
		return nil
	}
	return template.NewMap(fields[0].Value.Pos, fields...)
}

// joined puts filled-in values together. It gives a text if they all are known.
func joined(pos template.Pos, parts []*template.Node) *template.Node {
	parts = slices.DeleteFunc(slices.Clone(parts), func(part *template.Node) bool { return part.Is(template.Null) })
	if len(parts) == 1 && isCall(parts[0]) {
		return parts[0]
	}
	var text strings.Builder
	for _, part := range parts {
		if !part.Is(template.Scalar) {
			arguments := template.NewList(pos, template.NewText(pos, ""), template.NewList(pos, parts...))
			return template.NewCall(pos, "Fn::Join", arguments)
		}
		text.WriteString(part.Text)
	}
	return template.NewText(pos, text.String())
}

func isCall(n *template.Node) bool {
	function, _ := n.Call()
	return function != ""
}

// spelt writes a filled-in value as text, with ${...} for each unknown.
func spelt(n *template.Node) string {
	function, argument := n.Call()
	switch {
	case function == "Fn::Join" && len(argument.Each()) == 2:
		var parts []string
		for _, part := range argument.Items[1].Each() {
			parts = append(parts, spelt(part))
		}
		return strings.Join(parts, argument.Items[0].Str())
	case function != "":
		return "${" + unknownName(n) + "}"
	}
	return n.Flat()
}

// unknownName gives the first argument of a call, which is the name of its parameter or its mapping.
func unknownName(call *template.Node) string {
	_, argument := call.Call()
	return cmp.Or(argument.Each()...).Flat()
}
