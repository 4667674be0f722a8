package judge

import (
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// IdentityOf lists the properties that name a resource of r's type, and gives the outcomes in which r sets all the
// required ones. In the other outcomes CloudFormation makes its name up.
func (u *Update) IdentityOf(r *resolve.Resource) (properties []spec.Path, named outcome.Set) {
	identity := u.Catalog.Lookup(r.Type).Identity
	if len(identity) == 0 {
		return nil, outcome.Never
	}
	named = outcome.Always
	for _, part := range identity {
		properties = append(properties, part.Path)
		if !part.Optional {
			isSet := u.Sets.Present(u.NamePart(r, part.Path))
			named = u.Sets.And(named, isSet)
		}
	}
	return properties, named
}

// NamePart gives one property of a resource's identity.
func (u *Update) NamePart(r *resolve.Resource, property spec.Path) *value.Value {
	return u.Sets.Project(r.Properties, property...)
}

// isNamed reports whether the template gives a resource its name, in some outcome.
func (u *Update) isNamed(r *resolve.Resource) bool {
	_, named := u.IdentityOf(r)
	return named != outcome.Never
}
