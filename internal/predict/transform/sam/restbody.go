package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// restBody writes a REST API's definition. It also gives the parts that belong in it but could not be worked in.
func (r *resource) restBody() (body, unread *node) {
	version := field("swagger", r.text("2.0"))
	if v := r.get("OpenApiVersion"); strings.HasPrefix(v.Str(), "3") {
		version = field("openapi", v)
	}
	d := r.document(version)
	if d == nil {
		return nil, nil
	}
	auth, policy := r.known(r.get("Auth"), "Auth"), &resourcePolicy{document: d, seen: map[string]bool{}}
	parts := []*node{r.given("Cors"), given(without(auth, "UsagePlan"))}
	for _, route := range d.routes {
		if route.overrides() || r.given("MergeDefinitions") != nil && route.function {
			parts = append(parts, route.props)
		}
	}
	unread = d.unread(parts...)

	d.restRoutes(policy)
	d.restCORS()
	d.restSecurity(auth)
	if rules := given(auth.Get("ResourcePolicy")); rules != nil {
		policy.add(rules, r.get("StageName"), d.pathNames()...)
	}
	policy.finish()
	d.gatewayResponses()
	d.set(unescapeSlashes(r.given("BinaryMediaTypes")), "x-amazon-apigateway-binary-media-types")
	for _, f := range r.get("Models").Entries() {
		d.set(f.Value, "definitions", strings.ToLower(f.Key))
	}
	d.disableEndpoint()
	if d.root.Get("swagger") == nil && strings.HasPrefix(cmp.Or(r.get("OpenApiVersion"), d.root.Get("openapi")).Str(), "3") {
		d.set(d.root.Get(restSchemes), "components", "securitySchemes")
		d.set(d.root.Get("definitions"), "components", "schemas")
		d.root = without(d.root, restSchemes, "definitions")
	}
	return d.body(), unread
}

// restRoutes adds the events. An author's own definition gets them only under MergeDefinitions, and then only if it has a path.
func (d *document) restRoutes(policy *resourcePolicy) {
	merges := d.given("MergeDefinitions") != nil && (d.generated || len(d.paths) > 0)
	for _, r := range d.routes {
		switch {
		case r.kind == "HttpApi": // SAM goes by the type of the event, whatever the API's
			d.httpRoute(r)
		case merges && r.function:
			root, method := d.root, r.method
			if method == anyMethod && d.operation(r.path, "any") != nil {
				method = "any"
			}
			d.put(r, method, overlay(d.operation(r.path, method), d.restOperation(r).Fields...))
			d.root = root // a merge takes the operation alone, without the schemes that it names
		case d.generated:
			d.put(r, r.method, d.restOperation(r))
		}
		if r.overrides() {
			d.editRoute(r, func(operation *node) *node { return d.secureRoute(r, operation) })
		}
	}
	for _, r := range d.routes {
		if rules := given(r.auth.Get("ResourcePolicy")); rules != nil && (r.overrides() || d.generated && (!merges || !r.function)) {
			stage := r.text(cmp.Or(d.get("StageName").Str(), "Stage"))
			if !r.function { // a state machine's event has to name the stage itself
				stage = cmp.Or(r.props.Get("Stage"), r.text("*"))
			}
			policy.add(rules, stage, r.path)
		}
	}
	d.conditionPaths()
}

func (d *document) restOperation(r route) *node {
	integration := overlay(r.integration, field("timeoutInMillis", r.props.Get("TimeoutInMillis")), field("credentials", d.invokeRole(r)))
	operation := r.object(field("responses", r.object()))
	var parameters, cached []*node
	if model := r.props.Get("RequestModel"); model.Get("Model") != nil {
		a, name := at(model.Pos), strings.ToLower(d.t.name(model.Get("Model")))
		parameters = append(parameters, a.object(field("in", a.text("body")), field("name", a.text(name)), field("required", model.Get("Required"))))
		if len(pick(model, "ValidateBody", "ValidateParameters")) > 0 {
			validator := map[[2]bool]string{{true, true}: "body-and-params", {true, false}: "body-only", {false, true}: "params-only", {}: "no-validation"}
			checks := [2]bool{given(model.Get("ValidateBody")) != nil, given(model.Get("ValidateParameters")) != nil}
			operation = operation.With("x-amazon-apigateway-request-validator", a.text(validator[checks]))
		}
	}
	for _, entry := range r.props.Get("RequestParameters").Each() {
		a, name, settings := at(entry.Pos), entry.Text, (*node)(nil)
		if len(entry.Fields) > 0 {
			name, settings = entry.Fields[0].Key, entry.Fields[0].Value
		}
		place, short, _ := strings.Cut(strings.TrimPrefix(name, "method.request."), ".")
		parameters = append(parameters, a.object(field("in", a.text(strings.TrimSuffix(place, "string"))), field("name", a.text(short)),
			field("required", cmp.Or(settings.Get("Required"), a.text("false")))))
		if given(settings.Get("Caching")) != nil {
			cached = append(cached, a.text(name))
		}
	}
	return d.secureRoute(r, overlay(operation, field("parameters", given(r.list(parameters...))),
		field(integrationKey, overlay(integration, field("cacheKeyParameters", given(r.list(cached...)))))))
}

// invokeRole gives the role under which a route that IAM guards calls its function, or nil.
func (d *document) invokeRole(r route) *node {
	authorizer := r.auth.Get("Authorizer")
	if given(r.auth) == nil {
		authorizer = d.get("Auth", "DefaultAuthorizer")
	}
	if !r.function || !d.t.is(authorizer, iamAuthorizer) {
		return nil
	}
	if roles := slices.Concat(pick(r.auth, "InvokeRole"), pick(d.get("Auth"), "InvokeRole")); len(roles) > 0 {
		if role := roles[0].Value; given(role) == nil || role.Text == "NONE" { // a key with no value counts as NONE
			return nil
		} else if role.Text != "CALLER_CREDENTIALS" {
			return role
		}
	}
	return r.sub("arn:${AWS::Partition}:iam::*:user/*")
}

// restCORS answers the preflight request of each path that does not do so itself.
func (d *document) restCORS() {
	cors := d.given("Cors")
	if cors == nil {
		return
	} else if cors.Kind != template.Map || isCall(cors) {
		cors = wrap("AllowOrigin", cors)
	}
	const header = "method.response.header.Access-Control-"
	a, done := at(cors.Pos), map[string]bool{}
	for _, path := range d.pathNames() {
		trimmed := strings.TrimRight(path, "/")
		if done[trimmed] {
			continue
		}
		done[trimmed] = true
		methods := append(d.methods(path), "OPTIONS")
		if slices.Contains(methods, "*") {
			methods = strings.Fields("DELETE GET HEAD OPTIONS PATCH POST PUT")
		}
		slices.Sort(methods)
		headers := a.object(field(header+"Allow-Origin", cmp.Or(cors.Get("AllowOrigin"), a.text("'*'"))),
			field(header+"Allow-Methods", cmp.Or(given(cors.Get("AllowMethods")), a.text("'"+strings.Join(methods, ",")+"'"))),
			field(header+"Allow-Headers", given(cors.Get("AllowHeaders"))), field(header+"Max-Age", cors.Get("MaxAge")))
		if cors.Get("AllowCredentials").Str() == "true" {
			headers = headers.With(header+"Allow-Credentials", at(cors.Get("AllowCredentials").Pos).text("'true'"))
		}
		preflight := wrap(integrationKey, set(wrap("type", a.text("mock")), headers, "responses", "default", "responseParameters"))
		d.paths[path] = eachBranch(d.paths[path], func(item *node) *node { return item.With("options", cmp.Or(item.Get("options"), preflight)) })
	}
}

func (d *document) gatewayResponses() {
	for _, response := range d.get("GatewayResponses").Entries() {
		a := at(response.Value.Pos)
		parameters := a.object()
		for _, place := range response.Value.Get("ResponseParameters").Entries() {
			for _, f := range place.Value.Entries() {
				parameters.Fields = append(parameters.Fields, field("gatewayresponse."+strings.TrimSuffix(strings.ToLower(place.Key), "s")+"."+f.Key, f.Value))
			}
		}
		d.set(a.object(field("responseParameters", parameters), field("statusCode", response.Value.Get("StatusCode")),
			field("responseTemplates", cmp.Or(response.Value.Get("ResponseTemplates"), a.object()))), "x-amazon-apigateway-gateway-responses", response.Key)
	}
}

// unescapeSlashes turns a media type such as image~1gif into image/gif.
func unescapeSlashes(n *node) *node {
	if strings.Contains(n.Str(), "~1") {
		return at(n.Pos).text(strings.ReplaceAll(n.Text, "~1", "/"))
	}
	return n.Rebuild(unescapeSlashes)
}
