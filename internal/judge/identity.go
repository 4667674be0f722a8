package judge

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// IdentityOf lists the properties that name a resource, or none if CloudFormation makes its name up.
func (u *Update) IdentityOf(r *resolve.Resource) (properties []string, named outcome.Set) {
	named = outcome.Always
	for _, name := range u.Catalog.Lookup(r.Type).Identity {
		name, optional := strings.CutSuffix(name, "?")
		if properties = append(properties, name); !optional {
			named = u.Sets.And(named, u.Sets.Present(u.NamePart(r, name)))
		}
	}
	if properties == nil {
		return nil, outcome.Never
	}
	return properties, named
}

// NamePart gives one property of a resource's identity.
func (u *Update) NamePart(r *resolve.Resource, property string) *value.Value {
	return u.Sets.Project(r.Properties, strings.Split(property, ".")...)
}
