package sam

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/transform/build"
	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// connection is what a connector grants from its source to one destination.
type connection struct {
	// idPrefix and idSuffix start and end the IDs of what it generates.
	idPrefix, idSuffix string
	// source and destination are its ends, each a map with a Type and attributes such as Arn or RoleName.
	source, destination *node
	// permissions lists Read, Write or both.
	permissions *node
}

// grantForm describes a type of resource by which a connector grants access. The holder of a grant is the role,
// topic, queue or function that it is attached to.
type grantForm struct {
	idEnding string
	// holderProperty is the property that names the holder, and holderAttribute is the end's attribute that goes there.
	holderProperty, holderAttribute string
}

var grantForms = map[string]grantForm{
	"AWS::IAM::ManagedPolicy": {idEnding: "Policy", holderProperty: "Roles", holderAttribute: "RoleName"},
	"AWS::SNS::TopicPolicy":   {idEnding: "TopicPolicy", holderProperty: "Topics", holderAttribute: "Arn"},
	"AWS::SQS::QueuePolicy":   {idEnding: "QueuePolicy", holderProperty: "Queues", holderAttribute: "QueueUrl"},
	"AWS::Lambda::Permission": {idEnding: "LambdaPermission", holderProperty: "FunctionName", holderAttribute: "Arn"},
}

// expandConnectors expands a Connector resource, or the connectors embedded in any other resource.
func (t *translator) expandConnectors(id string, n *node) {
	if samType(n) == "Connector" {
		t.newResource(id, n).expandConnector(id, n.Get("Properties", "Source"))
	}
	for _, embedded := range n.Get("Connectors").Entries() {
		source := build.Without(embedded.Value.Get("Properties", "SourceReference"))
		source = source.With("Id", at(embedded.Value).Text(id))
		t.newResource(id, embedded.Value).expandConnector(id+embedded.Key, source)
	}
}

// expandConnector connects the source to each destination. It stops with a gap at one that it cannot connect.
func (r *resource) expandConnector(id string, source *node) {
	start := len(r.t.resources)
	destinations := r.get("Destination")
	for i, destination := range destinations.Each() {
		c := connection{
			idPrefix:    id,
			source:      r.t.describeEnd(source, destination),
			destination: r.t.describeEnd(destination, source),
			permissions: r.get("Permissions"),
		}
		if destinations.Is(template.List) {
			c.idSuffix = "Destination" + strconv.Itoa(i)
		}
		connected := r.connect(c)
		if !connected {
			r.gap("what the connector "+id+" grants is not known", r.node)
			break
		}
	}
	for _, generated := range r.t.resources[start:] {
		r.t.connectorResources[id] = append(r.t.connectorResources[id], generated.Key)
	}
}

// connect adds what SAM's profile for the types of the two ends prescribes: a Lambda permission for each of the
// permissions, or one policy for them all. It reports false if there is no profile, or an end lacks what it needs.
func (r *resource) connect(c connection) bool {
	profile := connectorProfiles.entry(c.source.Get("Type").Str() + " " + c.destination.Get("Type").Str())
	resourceType := "AWS::" + profile.Get("Type").Str()
	form := grantForms[resourceType]

	// A profile names the holder as Source or Destination, and has blanks such as Source.Arn.
	ends := r.Object(field("Source", c.source), field("Destination", c.destination))
	holder := ends.Get(profile.Get("Holder").Str(), form.holderAttribute)
	attribute := func(blank string) *node { return ends.Get(strings.Split(blank, ".")...) }

	var statements []*node
	for _, permission := range sortedByText(c.permissions.Each()) {
		grant := fillBlanks(at(permission), profile.Get("Access", permission.Text), attribute)
		if grant == nil || holder == nil {
			return false
		}
		if resourceType != "AWS::Lambda::Permission" {
			statements = appendNew(statements, grant.Get("Statement").Each()...)
			continue
		}
		id := c.idPrefix + permission.Text + form.idEnding + c.idSuffix
		if r.t.get(id) == nil {
			r.add(id, resourceType, grant.With(form.holderProperty, holder))
		}
	}
	if len(statements) > 0 {
		a := r.MovedTo(c.destination)
		r.add(c.idPrefix+form.idEnding+c.idSuffix, resourceType, a.Object(
			field(form.holderProperty, a.List(holder)),
			field("PolicyDocument", a.PolicyDocument(statements...)),
		))
	}
	return true
}

// profileTypes gives the type that stands for a SAM type in a profile.
var profileTypes = map[string]string{
	"Api":          "AWS::ApiGateway::RestApi",
	"Function":     "AWS::Lambda::Function",
	"HttpApi":      "AWS::ApiGatewayV2::Api",
	"SimpleTable":  "AWS::DynamoDB::Table",
	"StateMachine": "AWS::StepFunctions::StateMachine",
}

// newEnd describes an end of a connection by its type and one attribute.
func newEnd(a build.At, resourceType string, attribute template.Field) *node {
	return a.Object(field("Type", a.Text(resourceType)), attribute)
}

// describeEnd gives an end of a connector by its Type and attributes. An end such as {Id: Queue} becomes
// {Type: AWS::SQS::Queue, Arn: !GetAtt Queue.Arn, QueueUrl: !Ref Queue}.
func (t *translator) describeEnd(end, otherEnd *node) *node {
	id := end.Get("Id")
	if id == nil {
		if profileType, ok := profileTypes[samType(end)]; ok {
			return end.With("Type", at(end).Text(profileType))
		}
		return end
	}
	a := at(id)
	named := t.get(id.Text)
	described := fillBlanks(a, connectorProfiles.entry(named.Get("Type").Str()), func(string) *node { return id })

	ownRole := named.Get("Properties", described.Get("RoleProperty").Str())
	role := cmp.Or(ownRole, roleForTarget(named, otherEnd))
	if roleID := build.Referent(role); roleID != "" {
		described = described.With("RoleName", a.Ref(roleID))
	}
	return build.Overlay(described, field("Type", named.Get("Type")), field("Qualifier", end.Get("Qualifier")))
}

// roleForTarget gives the role under which an EventBridge rule reaches an end, or nil. Each target has its own role.
func roleForTarget(rule, end *node) *node {
	for _, target := range rule.Get("Properties", "Targets").Each() {
		arn := target.Get("Arn")
		id := build.Referent(arn)
		sameArn := arn != nil && template.Equal(arn, end.Get("Arn"))
		sameID := id != "" && id == end.Get("Id").Str()
		role := target.Get("RoleArn")
		if role != nil && (sameArn || sameID) {
			return role
		}
	}
	return nil
}
