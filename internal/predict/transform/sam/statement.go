package sam

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// This file builds IAM statements, and the documents and permissions that hold them.

// allow gives a statement at the line of its resource, or nil if there is no resource.
func allow(actions string, on *node, more ...template.Field) *node {
	if on == nil {
		return nil
	}
	a := at(on.Pos)
	return overlay(a.object(field("Effect", a.text("Allow")), field("Action", a.words(actions)), field("Resource", on)), more...)
}

func (a at) document(statements ...*node) *node {
	return a.object(field("Version", a.text("2012-10-17")), field("Statement", a.list(statements...)))
}

// inlinePolicy gives an entry of a role's Policies, or nil if there are no statements.
func inlinePolicy(name string, statements ...*node) *node {
	first := cmp.Or(statements...)
	if first == nil {
		return nil
	}
	a := at(first.Pos)
	return a.object(field("PolicyName", a.text(name)), field("PolicyDocument", a.document(statements...)))
}

// deliveries gives the action that sends to each type of destination.
var deliveries = map[string]string{
	"SQS": "sqs:SendMessage", "SNS": "sns:Publish", "Lambda": "lambda:InvokeFunction", "EventBridge": "events:PutEvents", "StartExecution": "states:StartExecution",
}

// deliveryPolicy lets a role send to a destination. It gives nil for a type that needs no grant.
func deliveryPolicy(prefix, destinationType string, to *node) *node {
	switch action := deliveries[destinationType]; {
	case to == nil:
	case action != "":
		return inlinePolicy(prefix+destinationType+"Policy", allow(action, to))
	case destinationType == "S3" || destinationType == "S3Bucket":
		a := at(to.Pos)
		return inlinePolicy(prefix+"S3Policy", allow("s3:PutObject", a.join(to, a.text("/*"))), allow("s3:ListBucket", to))
	}
	return nil
}

func (a at) service(name string) *node { return wrap("Service", a.text(name+".amazonaws.com")) }

func (a at) trust(service string) *node {
	return a.document(a.object(field("Effect", a.text("Allow")), field("Action", a.text("sts:AssumeRole")), field("Principal", a.service(service))))
}

// queuePolicy lets a principal send to a queue for one source.
func (a at) queuePolicy(url, arn, principal, source *node) *node {
	return a.object(field("Queues", a.list(url)), field("PolicyDocument",
		a.document(allow("sqs:SendMessage", arn, field("Principal", principal), field("Condition", wrap("ArnEquals", wrap("aws:SourceArn", source)))))))
}

func (a at) invokePermission(function *node, service string, more ...template.Field) *node {
	return overlay(a.object(field("Action", a.text("lambda:InvokeFunction")), field("FunctionName", function),
		field("Principal", a.text(service+".amazonaws.com"))), more...)
}
