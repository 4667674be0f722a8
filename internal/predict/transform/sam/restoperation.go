package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
)

// restOperation gives the operation for an event of a REST API, without its security.
func (d *definition) restOperation(r route) *node {
	operation := r.Object(field("responses", r.Object()))
	var parameters, cacheKeys []*node

	if model := r.get("RequestModel"); model.Get("Model") != nil {
		parameters = append(parameters, d.bodyParameter(model))
		operation = build.Overlay(operation, field("x-amazon-apigateway-request-validator", requestValidator(model)))
	}
	for _, entry := range r.get("RequestParameters").Each() {
		parameter, cacheKey := requestParameter(entry)
		parameters = append(parameters, parameter)
		cacheKeys = append(cacheKeys, cacheKey)
	}

	integration := build.Overlay(r.integration,
		field("timeoutInMillis", r.get("TimeoutInMillis")),
		field("credentials", d.invokeRole(r)),
		field("cacheKeyParameters", given(r.List(cacheKeys...))),
	)
	return build.Overlay(operation,
		field("parameters", given(r.List(parameters...))),
		field(integrationKey, integration),
	)
}

// bodyParameter gives the parameter that stands for a RequestModel.
func (d *definition) bodyParameter(model *node) *node {
	a := at(model)
	name := strings.ToLower(d.t.name(model.Get("Model")))
	return a.Object(
		field("in", a.Text("body")),
		field("name", a.Text(name)),
		field("required", model.Get("Required")),
	)
}

// requestValidator gives the name of the validator that a RequestModel asks for, or nil if it mentions none.
func requestValidator(model *node) *node {
	if !hasAnyKey(model, "ValidateBody", "ValidateParameters") {
		return nil
	}
	a := at(model)
	checksBody := given(model.Get("ValidateBody")) != nil
	checksParameters := given(model.Get("ValidateParameters")) != nil
	switch {
	case checksBody && checksParameters:
		return a.Text("body-and-params")
	case checksBody:
		return a.Text("body-only")
	case checksParameters:
		return a.Text("params-only")
	}
	return a.Text("no-validation")
}

// requestParameter reads an entry of RequestParameters: a name such as method.request.header.Token, or a map from
// such a name to its settings. cacheKey is nil unless the settings ask for Caching.
func requestParameter(entry *node) (parameter, cacheKey *node) {
	a := at(entry)
	fullName := entry.Text
	var settings *node
	if len(entry.Fields) > 0 {
		fullName = entry.Fields[0].Key
		settings = entry.Fields[0].Value
	}
	place, name, _ := strings.Cut(strings.TrimPrefix(fullName, "method.request."), ".")
	// OpenAPI says query where API Gateway says querystring.
	place = strings.TrimSuffix(place, "string")
	parameter = a.Object(
		field("in", a.Text(place)),
		field("name", a.Text(name)),
		field("required", cmp.Or(settings.Get("Required"), a.Text("false"))),
	)
	if given(settings.Get("Caching")) == nil {
		return parameter, nil
	}
	return parameter, a.Text(fullName)
}

// invokeRole gives the role under which a route that IAM guards calls its function, or nil for none.
// By default that is the caller's own identity.
func (d *definition) invokeRole(r route) *node {
	authorizer := r.auth.Get("Authorizer")
	if given(r.auth) == nil {
		authorizer = d.get("Auth", "DefaultAuthorizer")
	}
	if !r.callsFunction() || !d.t.isWord(authorizer, iamAuthorizer) {
		return nil
	}
	callerCredentials := r.Sub("arn:${AWS::Partition}:iam::*:user/*")

	// The event's InvokeRole comes before the API's. A key with no value counts, as NONE.
	for _, auth := range []*node{r.auth, d.get("Auth")} {
		if !hasAnyKey(auth, "InvokeRole") {
			continue
		}
		role := given(auth.Get("InvokeRole"))
		switch role.Str() {
		case "NONE":
			return nil
		case "CALLER_CREDENTIALS":
			return callerCredentials
		}
		return role
	}
	return callerCredentials
}
