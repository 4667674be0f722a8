package sam

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// end is the source or a destination of a connector.
type end struct {
	id, resourceType string
	// identity refers to it, and role to the role that it acts under.
	identity, role *node
}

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
	from, destinations, permissions := r.t.end(source), r.get("Destination"), r.get("Permissions")
	for i, destination := range destinations.Each() {
		a, to, suffix := at(destination.Pos), r.t.end(destination), ""
		if len(destinations.Items) > 1 {
			suffix = "Destination" + strconv.Itoa(i)
		}
		service, pushes := map[string]string{
			"SNS::Topic": "sns", "S3::Bucket": "s3", "Events::Rule": "events", "AppSync::GraphQLApi": "appsync",
			"ApiGateway::RestApi": "apigateway", "ApiGatewayV2::Api": "apigateway",
		}[from.resourceType]
		switch {
		case from.resourceType == "" || to.resourceType == "":
			r.gap("the connector "+id+" names a resource that is not in the template", r.node)
		case pushes && to.resourceType == "Lambda::Function":
			r.add(id+"WriteLambdaPermission"+suffix, "Lambda::Permission", a.invokePermission(to.identity, service, field("SourceArn", from.identity)))
		case pushes && to.resourceType == "SQS::Queue":
			r.add(id+"QueuePolicy"+suffix, "SQS::QueuePolicy", a.queuePolicy(to.identity, to.identity, service, from.identity))
		case pushes && to.resourceType == "SNS::Topic":
			r.add(id+"TopicPolicy"+suffix, "SNS::TopicPolicy",
				a.object(field("Topics", a.list(to.identity)), field("PolicyDocument", a.serviceMay(service, "sns:Publish", to.identity, from.identity))))
		case slices.Contains([]string{"SQS::Queue", "DynamoDB::Table"}, from.resourceType): // the destination polls
			r.add(id+"Policy"+suffix, "IAM::ManagedPolicy", a.connectorPolicy(to.role, permissions, from.identity))
		default:
			r.add(id+"Policy"+suffix, "IAM::ManagedPolicy", a.connectorPolicy(from.role, permissions, to.identity))
		}
	}
}

// connectorPolicy stands each permission as a made-up action, such as connector:Read.
func (a at) connectorPolicy(role, permissions, on *node) *node {
	var actions []string
	for _, permission := range permissions.Each() {
		actions = append(actions, "connector:"+permission.Text)
	}
	return a.object(field("Roles", a.list(role)), field("PolicyDocument", a.allowing(strings.Join(actions, " "), on)))
}

func (t *translator) end(n *node) end {
	e := end{id: n.Get("Id").Str(), resourceType: n.Get("Type").Str(), role: n.Get("RoleName")}
	if e.identity = cmp.Or(n.Get("Arn"), n.Get("ResourceId"), n.Get("Name")); e.id != "" && n != nil {
		resource := t.get(e.id)
		e.resourceType, e.identity = resource.Get("Type").Str(), at(n.Pos).ref(e.id)
		props := resource.Get("Properties")
		if role := cmp.Or(props.Get("Role"), props.Get("RoleArn"), props.Get("ServiceRoleArn")); e.role == nil && role.Get("Fn::GetAtt") != nil {
			e.role = at(n.Pos).ref(target(role))
		}
	}
	if qualifier := n.Get("Qualifier"); qualifier.Is(template.Scalar) && e.identity != nil {
		e.identity = at(n.Pos).join(e.identity, at(n.Pos).text("/"), qualifier)
	}
	e.resourceType = strings.TrimPrefix(e.resourceType, "AWS::")
	if expanded, ok := map[string]string{
		"Serverless::Function": "Lambda::Function", "Serverless::Api": "ApiGateway::RestApi",
		"Serverless::HttpApi": "ApiGatewayV2::Api", "Serverless::SimpleTable": "DynamoDB::Table",
	}[e.resourceType]; ok {
		e.resourceType = expanded
	}
	return e
}
