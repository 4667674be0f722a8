package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file writes each operation's security list.

// The names that SAM puts in a security list besides those of the author's authorizers.
const (
	iamAuthorizer = "AWS_IAM"
	noAuthorizer  = "NONE"
	apiKey        = "api_key"
	noAPIKey      = "api_key_false"
)

// requirement gives an entry of a security list, or nil for no authorizer. Scopes default to the authorizer's own.
func (d *document) requirement(authorizer, scopes *node) *node {
	if given(authorizer) == nil || isNoValue(authorizer) {
		return nil
	}
	a, name := at(authorizer.Pos), d.t.name(authorizer)
	declared := d.get("Auth", "Authorizers", name)
	if declared == nil {
		scopes = nil
	}
	return a.object(field(name, cmp.Or(scopes, declared.Get("AuthorizationScopes"), a.list())))
}

func require(operation, requirement *node) *node {
	if requirement == nil {
		return operation
	}
	return operation.With("security", at(requirement.Pos).list(append(slices.Clone(operation.Get("security").Each()), requirement)...))
}

// partition splits a security list into the entries that name something which matches, and the rest.
func partition(security []*node, matches func(name string) bool) (named, rest []*node) {
	for _, entry := range security {
		if slices.ContainsFunc(entry.Fields, func(f template.Field) bool { return matches(f.Key) }) {
			named = append(named, entry)
		} else {
			rest = append(rest, entry)
		}
	}
	return named, rest
}

// secureRoute applies the Auth of a REST API's event.
func (d *document) secureRoute(r route, operation *node) *node {
	authorizer := r.auth.Get("Authorizer")
	operation = require(operation, d.requirement(authorizer, r.auth.Get("AuthorizationScopes")))
	if d.t.name(authorizer) == iamAuthorizer {
		d.defineOnce(iamAuthorizer, at(authorizer.Pos).iamScheme())
	}
	key := r.auth.Get("ApiKeyRequired")
	if key == nil {
		return operation
	}
	a, name := at(key.Pos), noAPIKey
	if given(key) != nil {
		name = apiKey
		d.defineOnce(apiKey, a.headerScheme(a.text("x-api-key"), ""))
	}
	return require(operation, wrap(name, a.list()))
}

func (d *document) defineOnce(name string, scheme *node) {
	d.set(cmp.Or(d.root.Get(restSchemes, name), scheme), restSchemes, name)
}

// restSecurity defines a REST API's authorizers, and applies its defaults to every operation that does not opt out.
func (d *document) restSecurity(auth *node) {
	authorizers, fallback := auth.Get("Authorizers").Index(), d.requirement(auth.Get("DefaultAuthorizer"), nil)
	if fallback.Get(iamAuthorizer) != nil {
		d.set(at(fallback.Pos).iamScheme(), restSchemes, iamAuthorizer)
	}
	d.define(restScheme, restSchemes)
	skips := func(method, setting string) bool { return method == "options" && d.t.isFalse(auth.Get(setting)) }
	if fallback != nil {
		d.editAll(func(method string, operation *node) *node {
			own, rest := partition(operation.Get("security").Each(), func(name string) bool { return name == iamAuthorizer || authorizers[name] != nil })
			if none, others := partition(rest, func(name string) bool { return name == noAuthorizer }); none != nil {
				own, rest = nil, others
			} else if own == nil {
				own = []*node{fallback}
			}
			// Where nothing else is left, SAM lets the entry NONE stand.
			if len(own)+len(rest) == 0 || skips(method, "AddDefaultAuthorizerToCorsPreflight") {
				return operation
			}
			return operation.With("security", at(cmp.Or(operation.Get("security"), fallback).Pos).list(slices.Concat(rest, own)...))
		})
	}
	if key := given(auth.Get("ApiKeyRequired")); key != nil && !d.t.isFalse(key) {
		a := at(key.Pos)
		d.defineOnce(apiKey, a.headerScheme(a.text("x-api-key"), ""))
		d.editAll(func(method string, operation *node) *node {
			own, rest := partition(operation.Get("security").Each(), func(name string) bool { return name == apiKey || name == noAPIKey })
			if off, _ := partition(own, func(name string) bool { return name == noAPIKey }); off == nil && !skips(method, "AddApiKeyRequiredToCorsPreflight") {
				rest = append(rest, wrap(apiKey, a.list()))
			} else if own == nil {
				return operation
			}
			return operation.With("security", a.of(operation.Get("security")).list(rest...))
		})
	}
}

// httpSecurity defines an HTTP API's authorizers, and gives the default to every operation without one, except preflights.
func (d *document) httpSecurity(auth *node) {
	if enabled := auth.Get("EnableIamAuthorizer"); strings.EqualFold(enabled.Str(), "true") {
		d.set(at(enabled.Pos).iamScheme(), "components", "securitySchemes", iamAuthorizer)
	}
	d.define(httpScheme, "components", "securitySchemes")
	fallback := d.requirement(auth.Get("DefaultAuthorizer"), nil)
	d.editAll(func(method string, operation *node) *node {
		if method == "options" || given(operation.Get("security")) != nil {
			return operation
		}
		return require(operation, fallback)
	})
}
