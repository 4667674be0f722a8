package sam

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/read/template"
)

// taggable lists the types that PropagateTags reaches.
var taggable = []string{
	"ApiGateway::ApiKey", "ApiGateway::DomainName", "ApiGateway::DomainNameAccessAssociation", "ApiGateway::DomainNameV2",
	"ApiGateway::RestApi", "ApiGateway::Stage", "ApiGateway::UsagePlan", "ApiGatewayV2::DomainName", "ApiGatewayV2::Stage",
	"CodeDeploy::Application", "CodeDeploy::DeploymentGroup", "Cognito::UserPool", "IAM::Role", "IoT::TopicRule",
	"Lambda::Function", "S3::Bucket", "SNS::Topic", "SQS::Queue", "StepFunctions::StateMachine",
}

// propagated gives the tags that take the place of a generated resource's own, or nil.
func (r *resource) propagated(resourceType string) *node {
	// An HTTP API ignores the setting, and passes its tags on whenever SAM can edit its definition.
	passes := r.t.isTrue(r.get("PropagateTags"))
	if kind(r.node) == "HttpApi" {
		passes = r.get("DefinitionUri") == nil
	}
	if !passes || !slices.Contains(taggable, resourceType) {
		return nil
	}
	return r.given("Tags")
}

// tagged gives the properties of a generated resource with its Tags in the form that its type takes.
func (r *resource) tagged(resourceType string, props *node) *node {
	return withTags(resourceType, props, cmp.Or(r.propagated(resourceType), props.Get("Tags")))
}

func withTags(resourceType string, props, tags *node) *node {
	if tags == nil {
		return props
	}
	if tags.Kind != template.Map || isCall(tags) || strings.HasPrefix(resourceType, "ApiGatewayV2::") {
		return props.With("Tags", given(tags))
	}
	list := at(tags.Pos).list()
	for _, f := range sortedFields(tags) {
		a := at(f.Value.Pos)
		list.Items = append(list.Items, a.object(field("Key", a.text(f.Key)), field("Value", f.Value)))
	}
	return props.With("Tags", given(list))
}

// signedTags gives the author's tags and the one by which SAM marks its work, such as lambda:createdBy.
func (r *resource) signedTags(prefix string) template.Field {
	return field("Tags", inherit(r.object(field(prefix+":createdBy", r.text("SAM"))), r.get("Tags")))
}
