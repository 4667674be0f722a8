package judge

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// This file finds the stacks that read a stack's outputs.

// EachCall visits each call of a function that reads another stack, in the base's resources and outputs.
func (u *Update) EachCall(function string, visit func(call *value.Value, when outcome.Set)) {
	visitIfCall := func(v *value.Value, when outcome.Set) {
		if v.Kind() == value.Call && v.Text == function {
			visit(v, when)
		}
	}
	for _, r := range u.Base.Resources {
		u.Sets.Visit(r.Properties, r.Exists, value.HasUnknown, visitIfCall)
	}
	for _, t := range u.Base.Templates {
		for _, output := range t.Root.Get("Outputs").Entries() {
			u.Sets.Visit(t.Outputs[output.Key], outcome.Always, value.HasUnknown, visitIfCall)
		}
	}
}

// outputReader is one call of Fn::GetStackOutput.
type outputReader struct {
	// by and pos are where the call is.
	by  Place
	pos template.Pos
	// stackPattern is the name of the stack that it reads, with * for each part that is not known.
	stackPattern string
	output       string
	// region is empty if it is not known.
	region string
}

func findOutputReaders(others Others) []outputReader {
	var readers []outputReader
	for u := range others.Deployed("GetStackOutput") {
		u.EachCall(value.StackOutput, func(call *value.Value, _ outcome.Set) {
			readers = append(readers, outputReader{
				by:           u.Place,
				pos:          call.Pos,
				stackPattern: withWildcards(call.Items[0]),
				output:       call.Items[1].Str(),
				region:       call.Items[2].Str(),
			})
		})
	}
	return readers
}

// withWildcards writes a text with * for each part that is not known.
func withWildcards(text *value.Value) string {
	var pattern strings.Builder
	for _, part := range text.Parts() {
		pattern.WriteString(cmp.Or(part.Str(), "*"))
	}
	return pattern.String()
}

// mayRead reports whether the call may read from a stack that is not its own.
func (r outputReader) mayRead(stack Place) bool {
	if r.by.Template == stack.Template || !mayBeEqual(stack.Region, r.region) {
		return false
	}
	name := cmp.Or(stack.Deployed, stack.Name)
	// A stack that is known only by its template may be deployed under any name.
	return name == stack.Template || wildcard.Match(r.stackPattern, name)
}

// ReadersOf lists the other stacks that may read one of this stack's outputs with Fn::GetStackOutput.
// Each is given with the position of its call.
func (p *Pass) ReadersOf(output string) []string {
	var readers []string
	for _, reader := range Gather(p, findOutputReaders) {
		if reader.output == output && reader.mayRead(p.Place) {
			readers = append(readers, reader.by.Name+" ("+reader.pos.String()+")")
		}
	}
	return readers
}

// ImportersOf asks AWS which stacks import an export. It reports false if AWS is not to be asked.
func (p *Pass) ImportersOf(export string) (stacks []string, asked bool) {
	if p.Importers == nil || export == "" {
		return nil, false
	}
	stacks, err := p.Importers(export)
	p.err = cmp.Or(p.err, err)
	return stacks, true
}
