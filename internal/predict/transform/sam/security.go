package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file writes each operation's security list. Each entry of one is a requirement: a map from the name of a
// security scheme to its scopes, such as {Users: [read]}.

// The names that SAM puts in a security list besides those of the author's authorizers.
const (
	iamAuthorizer = "AWS_IAM"
	apiKey        = "api_key"
	// noAuthorizer and noAPIKey mark an operation that opts out of the API's default.
	noAuthorizer = "NONE"
	noAPIKey     = "api_key_false"
)

// requirement gives the requirement for an authorizer, or nil for none. Only an authorizer that the API declares
// has scopes, which are its own unless others are given.
func (d *definition) requirement(authorizer, scopes *node) *node {
	if given(authorizer) == nil || build.IsNoValue(authorizer) {
		return nil
	}
	a := at(authorizer)
	name := d.t.name(authorizer)
	declared := d.get("Auth", "Authorizers", name)
	if declared == nil {
		return a.Object(field(name, a.List()))
	}
	return a.Object(field(name, cmp.Or(scopes, declared.Get("AuthorizationScopes"), a.List())))
}

// withRequirement adds a requirement to the end of an operation's security list, unless it is nil.
func withRequirement(operation, requirement *node) *node {
	if requirement == nil {
		return operation
	}
	security := slices.Clone(operation.Get("security").Each())
	security = append(security, requirement)
	return operation.With("security", at(requirement).List(security...))
}

// splitRequirements splits a security list into the requirements with a name that matches, and the rest.
func splitRequirements(security []*node, matches func(name string) bool) (matching, rest []*node) {
	keyMatches := func(f template.Field) bool { return matches(f.Key) }
	for _, requirement := range security {
		if slices.ContainsFunc(requirement.Fields, keyMatches) {
			matching = append(matching, requirement)
		} else {
			rest = append(rest, requirement)
		}
	}
	return matching, rest
}

// withoutRequirement takes the requirements with a name out of a security list, and reports whether there were any.
func withoutRequirement(security []*node, name string) (rest []*node, found bool) {
	matching, rest := splitRequirements(security, func(other string) bool { return other == name })
	return rest, len(matching) > 0
}

// withRestEventAuth applies the Auth of a REST API's event to its operation, and defines the schemes that it needs.
func (d *definition) withRestEventAuth(r route, operation *node) *node {
	authorizer := r.auth.Get("Authorizer")
	operation = withRequirement(operation, d.requirement(authorizer, r.auth.Get("AuthorizationScopes")))
	if d.t.name(authorizer) == iamAuthorizer {
		d.defineSchemeOnce(iamAuthorizer, iamScheme(at(authorizer)))
	}

	keyRequired := r.auth.Get("ApiKeyRequired")
	if keyRequired == nil {
		return operation
	}
	a := at(keyRequired)
	if given(keyRequired) == nil {
		return withRequirement(operation, build.Wrap(noAPIKey, a.List()))
	}
	d.defineSchemeOnce(apiKey, apiKeyScheme(a))
	return withRequirement(operation, build.Wrap(apiKey, a.List()))
}

// defineSchemeOnce adds a scheme to a REST API's definition, unless that has one with the name.
func (d *definition) defineSchemeOnce(name string, scheme *node) {
	if d.root.Get(restSchemesKey, name) == nil {
		d.set(scheme, restSchemesKey, name)
	}
}

// applyRestAuth defines a REST API's authorizers, and applies its defaults to every operation that does not opt out.
func (d *definition) applyRestAuth(auth *node) {
	byDefault := d.requirement(auth.Get("DefaultAuthorizer"), nil)
	if byDefault.Get(iamAuthorizer) != nil {
		d.set(iamScheme(at(byDefault)), restSchemesKey, iamAuthorizer)
	}
	d.defineAuthorizers(restScheme, restSchemesKey)
	if byDefault != nil {
		d.applyDefaultAuthorizer(auth, byDefault)
	}
	keyRequired := given(auth.Get("ApiKeyRequired"))
	if keyRequired != nil && !d.t.isFalse(keyRequired) {
		d.applyDefaultAPIKey(auth, at(keyRequired))
	}
}

// applyDefaultAuthorizer gives the default to each operation that has no authorizer and does not say NONE.
// Authorizers go last in a security list, after an API key.
func (d *definition) applyDefaultAuthorizer(auth, byDefault *node) {
	declared := auth.Get("Authorizers").Index()
	isAuthorizer := func(name string) bool { return name == iamAuthorizer || declared[name] != nil }
	skipsPreflights := d.t.isFalse(auth.Get("AddDefaultAuthorizerToCorsPreflight"))

	d.editAllPaths(func(method string, operation *node) *node {
		if method == "options" && skipsPreflights {
			return operation
		}
		original := operation.Get("security")
		authorizers, others := splitRequirements(original.Each(), isAuthorizer)
		security, optsOut := withoutRequirement(others, noAuthorizer)
		switch {
		case optsOut && len(security) == 0:
			// Where nothing else would be left, SAM lets the entry NONE stand.
			return operation
		case optsOut:
			// The operation keeps only what is not an authorizer.
		case len(authorizers) > 0:
			security = append(security, authorizers...)
		default:
			security = append(security, byDefault)
		}
		return operation.With("security", at(byDefault).MovedTo(original).List(security...))
	})
}

// applyDefaultAPIKey has each operation require an API key, unless its event says ApiKeyRequired: false.
func (d *definition) applyDefaultAPIKey(auth *node, a build.At) {
	d.defineSchemeOnce(apiKey, apiKeyScheme(a))
	skipsPreflights := d.t.isFalse(auth.Get("AddApiKeyRequiredToCorsPreflight"))

	d.editAllPaths(func(method string, operation *node) *node {
		original := operation.Get("security")
		security, optsOut := withoutRequirement(original.Each(), noAPIKey)
		security, hadKey := withoutRequirement(security, apiKey)
		isSkipped := method == "options" && skipsPreflights
		if !optsOut && !isSkipped {
			security = append(security, build.Wrap(apiKey, a.List()))
		}
		isUntouched := isSkipped && !optsOut && !hadKey
		if isUntouched {
			return operation
		}
		return operation.With("security", a.MovedTo(original).List(security...))
	})
}

// applyHTTPAuth defines an HTTP API's authorizers. It gives the default to every operation that has no security
// list, except preflights.
func (d *definition) applyHTTPAuth(auth *node) {
	if enabled := auth.Get("EnableIamAuthorizer"); strings.EqualFold(enabled.Str(), "true") {
		d.set(iamScheme(at(enabled)), "components", "securitySchemes", iamAuthorizer)
	}
	d.defineAuthorizers(httpScheme, "components", "securitySchemes")
	byDefault := d.requirement(auth.Get("DefaultAuthorizer"), nil)
	d.editAllPaths(func(method string, operation *node) *node {
		if method == "options" || given(operation.Get("security")) != nil {
			return operation
		}
		return withRequirement(operation, byDefault)
	})
}
