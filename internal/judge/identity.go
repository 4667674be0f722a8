package judge

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// IdentityOf lists the properties that name a resource, or none if CloudFormation makes its name up.
func (u *Update) IdentityOf(r *resolve.Resource) (properties []spec.Path, named outcome.Set) {
	named = outcome.Always
	for _, part := range u.Catalog.Lookup(r.Type).Identity {
		properties = append(properties, part.Path)
		if !part.Optional {
			named = u.Sets.And(named, u.Sets.Present(u.NamePart(r, part.Path)))
		}
	}
	if properties == nil {
		return nil, outcome.Never
	}
	return properties, named
}

// NamePart gives one property of a resource's identity.
func (u *Update) NamePart(r *resolve.Resource, property spec.Path) *value.Value {
	return u.Sets.Project(r.Properties, property...)
}
