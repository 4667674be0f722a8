package judge

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
	"github.com/cfn-gate/cfn-gate/internal/read/wildcard"
)

// EachCall visits each call of a function that reads another stack, in the base's resources and outputs.
func (u *Update) EachCall(function string, visit func(call *value.Value, when outcome.Set)) {
	note := func(v *value.Value, when outcome.Set) {
		if v.Kind() == value.Call && v.Text == function {
			visit(v, when)
		}
	}
	for _, r := range u.Base.Resources {
		u.Sets.Visit(r.Properties, r.Exists, value.HasUnknown, note)
	}
	for _, t := range u.Base.Templates {
		for _, f := range t.Root.Get("Outputs").Entries() {
			u.Sets.Visit(t.Outputs[f.Key], outcome.Always, value.HasUnknown, note)
		}
	}
}

// outputReader is one use of Fn::GetStackOutput. stack has * for each unknown.
type outputReader struct {
	by                    Place
	stack, output, region string
	pos                   template.Pos
}

func findOutputReaders(others Others) (found []outputReader) {
	for u := range others.Deployed("GetStackOutput") {
		u.EachCall(value.StackOutput, func(call *value.Value, _ outcome.Set) {
			stack := ""
			for _, part := range call.Items[0].Parts() {
				stack += cmp.Or(part.Str(), "*")
			}
			found = append(found, outputReader{u.Place, stack, call.Items[1].Str(), call.Items[2].Str(), call.Pos})
		})
	}
	return found
}

// ReadersOf lists the other stacks that may read one of this stack's outputs with Fn::GetStackOutput.
func (p *Pass) ReadersOf(output string) (readers []string) {
	for _, r := range Survey(p, findOutputReaders) {
		name := cmp.Or(p.Deployed, p.Name)
		if r.output == output && r.by.Template != p.Template && p.MayBeBeside(Place{Region: r.region}) && (name == p.Template || wildcard.Match(r.stack, name)) {
			readers = append(readers, r.by.Name+" ("+r.pos.String()+")")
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
