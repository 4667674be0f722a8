package build

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// PolicyVersion is the version of the IAM policy language.
const PolicyVersion = "2012-10-17"

// Allow makes a statement that allows the actions, at the position of its resource. It gives nil if resource is nil.
func Allow(resource *template.Node, actions ...string) *template.Node {
	if resource == nil {
		return nil
	}
	a := AtNode(resource)
	return a.Object(
		Field("Effect", a.Text("Allow")),
		Field("Action", a.Texts(actions...)),
		Field("Resource", resource),
	)
}

// PolicyDocument makes a policy of the statements that are not nil.
func (a At) PolicyDocument(statements ...*template.Node) *template.Node {
	return a.Object(Field("Version", a.Text(PolicyVersion)), Field("Statement", a.List(statements...)))
}

// InlinePolicy makes an entry of a role's Policies, at the position of its first statement.
// It gives nil if every statement is nil.
func InlinePolicy(name string, statements ...*template.Node) *template.Node {
	first := cmp.Or(statements...)
	if first == nil {
		return nil
	}
	a := AtNode(first)
	return a.Object(Field("PolicyName", a.Text(name)), Field("PolicyDocument", a.PolicyDocument(statements...)))
}

// ServicePrincipal makes a statement's Principal for a service, such as events.amazonaws.com.
func (a At) ServicePrincipal(service string) *template.Node {
	return Wrap("Service", a.Text(service))
}

// TrustPolicy makes the AssumeRolePolicyDocument of a role for a service, such as lambda.amazonaws.com.
func (a At) TrustPolicy(service string) *template.Node {
	return a.PolicyDocument(a.Object(
		Field("Effect", a.Text("Allow")),
		Field("Action", a.Text("sts:AssumeRole")),
		Field("Principal", a.ServicePrincipal(service)),
	))
}

// Queue refers to an SQS queue in both of the ways that its policy needs.
type Queue struct {
	URL, Arn *template.Node
}

// Queue refers to the queue with a logical ID.
func (a At) Queue(id string) Queue {
	return Queue{URL: a.Ref(id), Arn: a.Arn(id)}
}

// QueuePolicy makes the properties of an AWS::SQS::QueuePolicy that lets a principal send on behalf of one source.
func (a At) QueuePolicy(queue Queue, principal, sourceArn *template.Node) *template.Node {
	statement := Overlay(Allow(queue.Arn, "sqs:SendMessage"),
		Field("Principal", principal),
		Field("Condition", Wrap("ArnEquals", Wrap("aws:SourceArn", sourceArn))),
	)
	return a.Object(Field("Queues", a.List(queue.URL)), Field("PolicyDocument", a.PolicyDocument(statement)))
}
