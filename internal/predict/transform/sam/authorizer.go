package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file writes the security scheme of each authorizer.

const (
	restSchemes   = "securityDefinitions"
	authorizerKey = "x-amazon-apigateway-authorizer"
)

// define adds the scheme of each of the API's authorizers under the keys.
func (d *document) define(scheme func(authorizer *node) *node, keys ...string) {
	authorizers, schemes := d.get("Auth", "Authorizers"), d.root.Get(keys...)
	if given(authorizers) == nil || isComputed(authorizers) {
		return
	}
	declared := authorizers.Index()
	kept := slices.DeleteFunc(slices.Clone(schemes.Entries()), func(f template.Field) bool { return declared[f.Key] != nil })
	d.set(at(authorizers.Pos).object(append(kept, authorizers.Rebuild(scheme).Fields...)...), keys...)
}

func (a at) headerScheme(header *node, authType string) *node {
	return a.object(field("type", a.text("apiKey")), field("name", header), field("in", a.text("header")), field("x-amazon-apigateway-authtype", given(a.text(authType))))
}

func (a at) iamScheme() *node { return a.headerScheme(a.text("Authorization"), "awsSigv4") }

func restScheme(n *node) *node {
	a, identity := at(n.Pos), n.Get("Identity")
	header, check := cmp.Or(identity.Get("Header"), a.text("Authorization")), field("identityValidationExpression", identity.Get("ValidationExpression"))
	if pools := listed(n.Get("UserPoolArn")); pools != nil {
		const cognito = "cognito_user_pools"
		return a.headerScheme(header, cognito).With(authorizerKey, a.object(field("type", a.text(cognito)), field("providerARNs", pools), check))
	}
	if n.Get("FunctionPayloadType").Str() != "REQUEST" {
		return a.headerScheme(header, "custom").With(authorizerKey, overlay(lambdaAuthorizer(n, "token"), check))
	}
	var sources []string
	for _, source := range identitySources(identity, "method.request.", "") {
		sources = append(sources, source.Text)
	}
	return a.headerScheme(a.text("Unused"), "custom").With(authorizerKey,
		overlay(lambdaAuthorizer(n, "request"), field("identitySource", given(a.of(identity).text(strings.Join(sources, ", "))))))
}

func httpScheme(n *node) *node {
	a := at(n.Pos)
	if jwt := given(n.Get("JwtConfiguration")); jwt != nil {
		config := at(jwt.Pos).object()
		for _, f := range jwt.Fields {
			if !isCallName(f.Key) {
				f.Key = strings.ToLower(f.Key)
			}
			config.Fields = append(config.Fields, f)
		}
		return a.object(field("type", a.text("oauth2")),
			field(authorizerKey, a.object(field("type", a.text("jwt")), field("jwtConfiguration", config), field("identitySource", n.Get("IdentitySource")))))
	}
	return a.headerScheme(a.text("Unused"), "").With(authorizerKey, overlay(lambdaAuthorizer(n, "request"),
		field("identitySource", given(a.list(identitySources(n.Get("Identity"), "$request.", "$")...))),
		field("authorizerPayloadFormatVersion", n.Get("AuthorizerPayloadFormatVersion")), field("enableSimpleResponses", given(n.Get("EnableSimpleResponses")))))
}

func lambdaAuthorizer(n *node, authorizerType string) *node {
	a, role := at(n.Pos), given(n.Get("FunctionInvokeRole"))
	if role.Str() == "NONE" {
		role = nil
	}
	// SAM does not insist on a function. It writes null, which CloudFormation refuses.
	function := cmp.Or(n.Get("FunctionArn"), &node{Kind: template.Null, Pos: n.Pos})
	return a.object(field("type", a.text(authorizerType)), field("authorizerUri", a.invocationURI(function)),
		field("authorizerCredentials", role), field("authorizerResultTtlInSeconds", n.Get("Identity", "ReauthorizeEvery")))
}

// identitySources names the parts of a request that identify its caller. The two kinds of API differ in their prefixes.
func identitySources(identity *node, request, other string) (sources []*node) {
	for _, place := range [][2]string{
		{"Headers", request + "header."}, {"QueryStrings", request + "querystring."}, {"StageVariables", other + "stageVariables."}, {"Context", other + "context."},
	} {
		for _, name := range identity.Get(place[0]).Each() {
			sources = append(sources, at(name.Pos).text(place[1]+name.Flat()))
		}
	}
	return sources
}

func (r *resource) authorizerPermission(prefix string, function *node) {
	if function != nil {
		a := at(function.Pos)
		r.add(prefix+"AuthorizerPermission", "Lambda::Permission", a.invokePermission(function, "apigateway", a.sourceAPI(a.ref(r.id), a.text("authorizers/*"))))
	}
}
