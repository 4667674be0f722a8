// Package build makes the parts of a template that a transform generates: nodes, resources and IAM statements.
//
// Every node is made at a position, that of the line which the author wrote. So a finding about a generated
// resource points into the author's file:
//
//	a := build.AtNode(event)
//	properties := a.Object(
//		build.Field("TopicArn", event.Get("Topic")),
//		build.Field("Endpoint", a.Arn("Function")),
//	)
//	subscription := a.Resource("AWS::SNS::Subscription", properties)
//
// A nil node means "absent". Lists and maps leave it out, so an optional property needs no test of its own.
// Nodes are shared, and nothing here changes a node that it is given.
package build

import "github.com/cfn-gate/cfn-gate/internal/read/template"

// At makes nodes at one position.
type At template.Pos

// AtNode gives the position of n, which must not be nil.
func AtNode(n *template.Node) At {
	return At(n.Pos)
}

// MovedTo gives the position of n, or a itself if n is nil.
func (a At) MovedTo(n *template.Node) At {
	if n == nil {
		return a
	}
	return AtNode(n)
}

// Text makes a scalar.
func (a At) Text(text string) *template.Node {
	return template.NewText(template.Pos(a), text)
}

// List makes a list of the items that are not nil.
func (a At) List(items ...*template.Node) *template.Node {
	return template.NewList(template.Pos(a), items...)
}

// Texts makes a list of scalars.
func (a At) Texts(texts ...string) *template.Node {
	list := a.List()
	for _, text := range texts {
		list.Items = append(list.Items, a.Text(text))
	}
	return list
}

// Object makes a map of the fields whose value is not nil.
func (a At) Object(fields ...template.Field) *template.Node {
	return template.NewMap(template.Pos(a), fields...)
}

// Field makes one entry of a map.
func Field(key string, value *template.Node) template.Field {
	return template.Field{Key: key, Value: value}
}

// Wrap makes the map {key: n} at the position of n. It gives nil if n is nil.
func Wrap(key string, n *template.Node) *template.Node {
	if n == nil {
		return nil
	}
	return AtNode(n).Object(Field(key, n))
}

// Resource makes an entry of Resources, of a type such as AWS::SQS::Queue.
func (a At) Resource(resourceType string, properties *template.Node) *template.Node {
	return a.Object(Field("Type", a.Text(resourceType)), Field("Properties", properties))
}
