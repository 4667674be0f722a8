package sam

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// connectors expands a Connector resource, or those embedded in another resource.
func (t *translator) connectors(id string, n *node) {
	if kind(n) == "Connector" {
		t.open(id, n).connector(id, n.Get("Properties", "Source"))
	}
	for _, f := range n.Get("Connectors").Entries() {
		source := overlay(without(f.Value.Get("Properties", "SourceReference")), field("Id", at(f.Value.Pos).text(id)))
		t.open(id, f.Value).connector(id+f.Key, source)
	}
}

func (r *resource) connector(id string, source *node) {
	start, destinations := len(r.t.out), r.get("Destination")
	for i, destination := range destinations.Each() {
		suffix := ""
		if destinations.Kind == template.List {
			suffix = "Destination" + strconv.Itoa(i)
		}
		if !r.connect(id, suffix, r.t.end(source, destination), r.t.end(destination, source), r.get("Permissions")) {
			r.gap("what the connector "+id+" grants is not known", r.node)
			break
		}
	}
	for _, f := range r.t.out[start:] {
		r.t.connected[id] = append(r.t.connected[id], f.Key)
	}
}

// holders gives, for each type of policy, the end of its ID, its property that names the holder, and the holder's attribute that goes there.
var holders = map[string]struct{ ending, property, attribute string }{
	"IAM::ManagedPolicy": {"Policy", "Roles", "RoleName"},
	"SNS::TopicPolicy":   {"TopicPolicy", "Topics", "Arn"},
	"SQS::QueuePolicy":   {"QueuePolicy", "Queues", "QueueUrl"},
	"Lambda::Permission": {"LambdaPermission", "FunctionName", "Arn"},
}

// connect adds what the profile for two ends prescribes. It reports false if there is none, or it needs something that is missing.
func (r *resource) connect(id, suffix string, from, to, permissions *node) bool {
	a, ends := r.of(to), r.object(field("Source", from), field("Destination", to))
	profile := connectorProfiles.entry(from.Get("Type").Str() + " " + to.Get("Type").Str())
	resourceType := profile.Get("Type").Str()
	form := holders[resourceType]
	holder := ends.Get(profile.Get("Holder").Str(), form.attribute)
	var statements []*node
	for _, permission := range slices.SortedFunc(slices.Values(permissions.Each()), func(a, b *node) int { return strings.Compare(a.Text, b.Text) }) {
		entry := profile.Get("Access", permission.Text)
		access := at(permission.Pos).fill(entry, func(name string) *node { return ends.Get(strings.Split(name, ".")...) })
		if access == nil || holder == nil {
			return false
		}
		if name := id + permission.Text + form.ending + suffix; resourceType == "Lambda::Permission" && r.t.get(name) == nil {
			r.add(name, resourceType, access.With(form.property, holder))
		}
		statements = appendNew(statements, access.Get("Statement").Each()...)
	}
	if len(statements) > 0 {
		r.add(id+form.ending+suffix, resourceType, a.object(field(form.property, a.list(holder)), field("PolicyDocument", a.document(statements...))))
	}
	return true
}

// expandedTypes gives the type that stands for a SAM type in a profile.
var expandedTypes = map[string]string{
	"Function": "AWS::Lambda::Function", "StateMachine": "AWS::StepFunctions::StateMachine", "SimpleTable": "AWS::DynamoDB::Table",
	"Api": "AWS::ApiGateway::RestApi", "HttpApi": "AWS::ApiGatewayV2::Api",
}

// end describes one end of a connector as an author would without Id: by Type, Arn, RoleName and so on.
func (t *translator) end(n, other *node) *node {
	id := n.Get("Id")
	if id == nil {
		if expanded, ok := expandedTypes[kind(n)]; ok {
			return n.With("Type", at(n.Pos).text(expanded))
		}
		return n
	}
	a, resource := at(id.Pos), t.get(id.Text)
	e := a.fill(connectorProfiles.entry(resource.Get("Type").Str()), func(string) *node { return id })
	role := resource.Get("Properties", e.Get("RoleProperty").Str())
	// A rule has a role for each of its targets.
	for _, to := range resource.Get("Properties", "Targets").Each() {
		if arn := to.Get("Arn"); arn != nil && template.Equal(arn, other.Get("Arn")) || referent(arn) != "" && referent(arn) == other.Get("Id").Str() {
			role = cmp.Or(role, to.Get("RoleArn"))
		}
	}
	if name := referent(role); name != "" {
		e = e.With("RoleName", a.ref(name))
	}
	return overlay(e, field("Type", resource.Get("Type")), field("Qualifier", n.Get("Qualifier")))
}
