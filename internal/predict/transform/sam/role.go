package sam

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// grants collects what goes into the role that SAM generates for a function or state machine.
type grants struct {
	*resource
	managed, inline []*node
	attached        map[string]bool
}

func (g *grants) attach(a at, name string) {
	if g.attached == nil {
		g.attached = map[string]bool{}
	}
	if !g.attached[name] {
		g.attached[name], g.managed = true, append(g.managed, a.managedPolicy(name))
	}
}

func (a at) managedPolicy(name string) *node {
	return a.sub("arn:${AWS::Partition}:iam::aws:policy/" + name)
}

func (g *grants) allow(name, actions string, resource *node) {
	if resource != nil && actions != "" {
		g.inline = append(g.inline, at(resource.Pos).inlinePolicy(name, at(resource.Pos).allowing(actions, resource)))
	}
}

func (a at) inlinePolicy(name string, document *node) *node {
	return a.object(field("PolicyName", a.text(name)), field("PolicyDocument", document))
}

func (a at) allowing(actions string, resource *node, more ...template.Field) *node {
	statement := overlay(a.object(field("Effect", a.text("Allow")), field("Action", a.words(actions)), field("Resource", resource)), more...)
	return a.object(field("Statement", a.list(statement)))
}

// trust holds no list, so that sharing a role between contributors repeats nothing.
func (a at) trust(service string) *node {
	return wrap("Statement", a.object(field("Effect", a.text("Allow")), field("Action", a.text("sts:AssumeRole")),
		field("Principal", wrap("Service", a.text(service+".amazonaws.com")))))
}

// serviceRole adds a role for a service to act on one resource, and gives its ARN.
func (r *resource) serviceRole(a at, id, service, actions string, on *node, more ...template.Field) *node {
	props := a.object(field("AssumeRolePolicyDocument", a.trust(service)), r.propagatedTags())
	if on != nil {
		props = props.With("Policies", a.list(a.inlinePolicy(id+"Policy", a.allowing(actions, on))))
	}
	r.add(id, "IAM::Role", overlay(props, more...))
	return a.arn(id)
}

// role gives the Role property, adding the generated role wherever the author names none.
func (g *grants) role(service string) *node {
	id, given := g.id+"Role", g.get("Role")
	condition, yes, no, conditional := branches(given)
	var exists *node
	switch {
	case given == nil || isNoValue(given):
		given = g.arn(id)
	case conditional && isNoValue(yes):
		exists = g.t.condition(id, "Fn::And", holds(condition), holds(g.node.Get("Condition")))
		given = g.call("Fn::If", g.list(condition, g.arn(id), no))
	case conditional && isNoValue(no):
		exists = g.t.condition(id, "Fn::And", g.call("Fn::Not", g.list(holds(condition))), holds(g.node.Get("Condition")))
		given = g.call("Fn::If", g.list(condition, yes, g.arn(id)))
	default:
		return given
	}
	for i, entry := range g.get("Policies").Each() {
		if policy, inline := g.policy(id+"Policy"+strconv.Itoa(i), entry); inline {
			g.inline = append(g.inline, policy)
		} else {
			g.managed = append(g.managed, policy)
		}
	}
	g.add(id, "IAM::Role", g.object(
		field("AssumeRolePolicyDocument", cmp.Or(g.get("AssumeRolePolicyDocument"), g.trust(service))),
		field("ManagedPolicyArns", g.list(g.managed...)), field("Policies", g.list(g.inline...)),
		field("PermissionsBoundary", g.get("PermissionsBoundary")), field("Path", g.get("RolePath")), field("Tags", tags(g.get("Tags"))),
	), field("Condition", exists))
	return given
}

// policy turns one entry of Policies into an inline policy or the ARN of a managed one.
func (g *grants) policy(name string, entry *node) (policy *node, inline bool) {
	a := at(entry.Pos)
	if condition, yes, no, ok := branches(entry); ok {
		yes, yesInline := g.policy(name, yes)
		no, noInline := g.policy(name, no)
		return a.call("Fn::If", a.list(condition, yes, no)), yesInline || noInline
	}
	switch {
	case entry.Kind == template.Scalar && !strings.HasPrefix(entry.Text, "arn:"):
		return a.managedPolicy(entry.Text), false
	case entry.Kind != template.Map || isCall(entry):
		return entry, false
	case len(entry.Fields) == 1 && entry.Fields[0].Key != "Statement":
		return a.inlinePolicy(name, policyTemplate(entry.Fields[0])), true
	}
	return a.inlinePolicy(name, entry), true
}

// policyTemplate writes out the commonest of SAM's policy templates. Any other
// stands as one made-up action, sam:NAME, on its parameters.
func policyTemplate(f template.Field) *node {
	const (
		table, tableRead = "dynamodb:${AWS::Region}:${AWS::AccountId}:table/", "dynamodb:GetItem dynamodb:Scan dynamodb:Query dynamodb:BatchGetItem dynamodb:DescribeTable "
		tableWrite       = "dynamodb:PutItem dynamodb:UpdateItem dynamodb:BatchWriteItem "
		bucketRead       = "s3:GetObject s3:ListBucket s3:GetBucketLocation s3:GetObjectVersion s3:GetLifecycleConfiguration "
		bucketWrite      = "s3:PutObject s3:PutObjectAcl s3:PutLifecycleConfiguration "
		queue            = "sqs:${AWS::Region}:${AWS::AccountId}:"
	)
	known, ok := map[string]struct{ actions, prefix, inside string }{
		"DynamoDBReadPolicy":      {tableRead, table, "/index/*"},
		"DynamoDBWritePolicy":     {tableWrite, table, "/index/*"},
		"DynamoDBCrudPolicy":      {tableRead + tableWrite + "dynamodb:DeleteItem dynamodb:ConditionCheckItem", table, "/index/*"},
		"S3ReadPolicy":            {bucketRead, "s3:::", "/*"},
		"S3WritePolicy":           {bucketWrite, "s3:::", "/*"},
		"S3CrudPolicy":            {bucketRead + bucketWrite + "s3:DeleteObject", "s3:::", "/*"},
		"SQSSendMessagePolicy":    {"sqs:SendMessage*", queue, ""},
		"SNSPublishMessagePolicy": {"sns:Publish", "sns:${AWS::Region}:${AWS::AccountId}:", ""},
	}[f.Key]
	a := at(f.Value.Pos)
	on := a.list()
	for _, parameter := range sortedFields(f.Value) {
		if !ok {
			on.Items = append(on.Items, parameter.Value)
			continue
		}
		arn := a.join(a.sub("arn:${AWS::Partition}:"+known.prefix), parameter.Value)
		if on.Items = append(on.Items, arn); known.inside != "" {
			on.Items = append(on.Items, a.join(arn, a.text(known.inside)))
		}
	}
	if len(on.Items) == 0 {
		on = a.text("*")
	}
	if !ok {
		known.actions = "sam:" + f.Key
	}
	return a.allowing(known.actions, on)
}
