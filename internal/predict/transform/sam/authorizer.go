package sam

import (
	"cmp"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file writes the OpenAPI security scheme of each authorizer.

const (
	// restSchemesKey is where Swagger 2 keeps security schemes.
	restSchemesKey = "securityDefinitions"
	authorizerKey  = "x-amazon-apigateway-authorizer"
)

// defineAuthorizers writes a scheme for each of the API's authorizers into the map under the keys.
// A scheme of the same name in the author's definition is replaced.
func (d *definition) defineAuthorizers(schemeOf func(authorizer *node) *node, keys ...string) {
	authorizers := d.get("Auth", "Authorizers")
	if given(authorizers) == nil || build.IsComputed(authorizers) {
		return
	}
	declared := authorizers.Index()
	var schemes []template.Field
	for _, authored := range d.root.Get(keys...).Entries() {
		if declared[authored.Key] == nil {
			schemes = append(schemes, authored)
		}
	}
	schemes = append(schemes, authorizers.Rebuild(schemeOf).Fields...)
	d.set(at(authorizers).Object(schemes...), keys...)
}

// headerScheme gives a scheme that reads a header. authType may be "".
func headerScheme(a build.At, header *node, authType string) *node {
	return a.Object(
		field("type", a.Text("apiKey")),
		field("name", header),
		field("in", a.Text("header")),
		field("x-amazon-apigateway-authtype", given(a.Text(authType))),
	)
}

func iamScheme(a build.At) *node {
	return headerScheme(a, a.Text("Authorization"), "awsSigv4")
}

func apiKeyScheme(a build.At) *node {
	return headerScheme(a, a.Text("x-api-key"), "")
}

// restScheme gives the scheme of a REST API's authorizer: a user pool, or a function that reads a token or a request.
func restScheme(authorizer *node) *node {
	a := at(authorizer)
	identity := authorizer.Get("Identity")
	header := cmp.Or(identity.Get("Header"), a.Text("Authorization"))
	validation := field("identityValidationExpression", identity.Get("ValidationExpression"))

	if pools := asList(authorizer.Get("UserPoolArn")); pools != nil {
		const cognito = "cognito_user_pools"
		settings := a.Object(field("type", a.Text(cognito)), field("providerARNs", pools), validation)
		return headerScheme(a, header, cognito).With(authorizerKey, settings)
	}
	if authorizer.Get("FunctionPayloadType").Str() != "REQUEST" {
		settings := build.Overlay(lambdaAuthorizer(authorizer, "token"), validation)
		return headerScheme(a, header, "custom").With(authorizerKey, settings)
	}

	var sources []string
	for _, source := range identitySources(identity, "method.request.", "") {
		sources = append(sources, source.Text)
	}
	joined := a.MovedTo(identity).Text(strings.Join(sources, ", "))
	settings := build.Overlay(lambdaAuthorizer(authorizer, "request"), field("identitySource", given(joined)))
	return headerScheme(a, a.Text("Unused"), "custom").With(authorizerKey, settings)
}

// httpScheme gives the scheme of an HTTP API's authorizer: a JWT issuer, or a function.
func httpScheme(authorizer *node) *node {
	a := at(authorizer)
	if jwt := given(authorizer.Get("JwtConfiguration")); jwt != nil {
		settings := a.Object(
			field("type", a.Text("jwt")),
			field("jwtConfiguration", withLowerCaseKeys(jwt)),
			field("identitySource", authorizer.Get("IdentitySource")),
		)
		return a.Object(field("type", a.Text("oauth2")), field(authorizerKey, settings))
	}
	sources := identitySources(authorizer.Get("Identity"), "$request.", "$")
	settings := build.Overlay(lambdaAuthorizer(authorizer, "request"),
		field("identitySource", given(a.List(sources...))),
		field("authorizerPayloadFormatVersion", authorizer.Get("AuthorizerPayloadFormatVersion")),
		field("enableSimpleResponses", given(authorizer.Get("EnableSimpleResponses"))),
	)
	return headerScheme(a, a.Text("Unused"), "").With(authorizerKey, settings)
}

func withLowerCaseKeys(n *node) *node {
	lowered := at(n).Object()
	for _, f := range n.Fields {
		if !build.IsCallName(f.Key) {
			f.Key = strings.ToLower(f.Key)
		}
		lowered.Fields = append(lowered.Fields, f)
	}
	return lowered
}

// lambdaAuthorizer gives the settings that every authorizer with a function has.
func lambdaAuthorizer(authorizer *node, authorizerType string) *node {
	a := at(authorizer)
	role := given(authorizer.Get("FunctionInvokeRole"))
	if role.Str() == "NONE" {
		role = nil
	}
	// SAM does not insist on a function. It writes null, which CloudFormation refuses.
	functionArn := cmp.Or(authorizer.Get("FunctionArn"), &node{Kind: template.Null, Pos: authorizer.Pos})
	return a.Object(
		field("type", a.Text(authorizerType)),
		field("authorizerUri", a.InvocationURI(functionArn)),
		field("authorizerCredentials", role),
		field("authorizerResultTtlInSeconds", authorizer.Get("Identity", "ReauthorizeEvery")),
	)
}

// identitySources names the parts of a request that identify its caller. The two kinds of API differ in their
// prefixes: method.request.header.Token and context.user, or $request.header.Token and $context.user.
func identitySources(identity *node, requestPrefix, otherPrefix string) []*node {
	places := []struct{ key, prefix string }{
		{"Headers", requestPrefix + "header."},
		{"QueryStrings", requestPrefix + "querystring."},
		{"StageVariables", otherPrefix + "stageVariables."},
		{"Context", otherPrefix + "context."},
	}
	var sources []*node
	for _, place := range places {
		for _, name := range identity.Get(place.key).Each() {
			sources = append(sources, at(name).Text(place.prefix+name.Flat()))
		}
	}
	return sources
}

// permitAuthorizer lets the API invoke an authorizer's function, if it has one.
func (r *resource) permitAuthorizer(prefix string, functionArn *node) {
	if functionArn == nil {
		return
	}
	a := at(functionArn)
	authorizers := a.ExecuteAPIArn(a.Ref(r.id), a.Text("authorizers/*"))
	permission := a.InvokePermission(functionArn, "apigateway.amazonaws.com", field("SourceArn", authorizers))
	r.add(prefix+"AuthorizerPermission", "AWS::Lambda::Permission", permission)
}
