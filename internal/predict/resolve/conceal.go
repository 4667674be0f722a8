package resolve

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
	"github.com/cfn-gate/cfn-gate/internal/read/secret"
)

// conceal marks what a report must not show, in all that a stack hands to the comparison and the rules.
// Parameters and mappings are marked earlier, since their names are lost once their values are used.
func (s *Stack) conceal(fromAWS bool) {
	var c value.Concealer
	for _, r := range s.Resources {
		// What a nested stack is given may reach a NoEcho parameter, so it is as private as a value from AWS.
		private := fromAWS || r.PassesSecrets
		r.Properties = c.Conceal(r.Properties, secret.InProperties(r.Type, r.Name(), private))
		r.Metadata = c.Conceal(r.Metadata, secret.InFreeForm(fromAWS))
	}
	for _, t := range s.Templates {
		for name, output := range t.Outputs {
			t.Outputs[name] = c.Conceal(output, secret.Called(name))
		}
	}
	for i, export := range s.Exports {
		s.Exports[i].Name = c.Conceal(export.Name, secret.Place{})
		s.Exports[i].Value = c.Conceal(export.Value, secret.Called(export.Output))
	}
}

// concealParameter marks a parameter's value if its name or its form is a secret's.
func concealParameter(name string, v *value.Value) *value.Value {
	return new(value.Concealer).Conceal(v, secret.Called(name))
}

func concealMappings(mappings *value.Value) *value.Value {
	return new(value.Concealer).Conceal(mappings, secret.InFreeForm(false))
}
