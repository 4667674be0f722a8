package build

import "github.com/cfn-gate/cfn-gate/internal/read/template"

// InvokePermission makes the properties of an AWS::Lambda::Permission that lets a service, such as
// sns.amazonaws.com, invoke a function. The limits are further properties, such as SourceArn.
func (a At) InvokePermission(function *template.Node, service string, limits ...template.Field) *template.Node {
	permission := a.Object(
		Field("Action", a.Text("lambda:InvokeFunction")),
		Field("FunctionName", function),
		Field("Principal", a.Text(service)),
	)
	return Overlay(permission, limits...)
}

// InvocationURI makes the address at which API Gateway calls a function.
func (a At) InvocationURI(functionArn *template.Node) *template.Node {
	const uri = "arn:${AWS::Partition}:apigateway:${AWS::Region}:lambda:path/2015-03-31/functions/" +
		"${FunctionArn}/invocations"
	return a.SubWith(uri, Field("FunctionArn", functionArn))
}

// ExecuteAPIArn makes the ARN of some requests to an API. The parts of requests are joined, as in "*/GET/orders".
func (a At) ExecuteAPIArn(apiID *template.Node, requests ...*template.Node) *template.Node {
	parts := []*template.Node{a.RegionalArn("execute-api", ""), apiID, a.Text("/")}
	return a.Join(append(parts, requests...)...)
}
