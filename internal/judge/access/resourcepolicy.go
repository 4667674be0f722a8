package access

import (
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// This file finds who may use a resource.

// policyPlace says where a type keeps a resource policy.
type policyPlace struct {
	// document is the path of the policy in the properties, with / between the keys.
	document string
	// If the policy is for another resource, target is the property that names it, and targetType is its type.
	target, targetType string
}

var resourcePolicies = map[string]policyPlace{
	RoleType:                              {document: "AssumeRolePolicyDocument"},
	"AWS::ApiGateway::RestApi":            {document: "Policy"},
	"AWS::Backup::BackupVault":            {document: "AccessPolicy"},
	"AWS::CodeArtifact::Domain":           {document: "PermissionsPolicyDocument"},
	"AWS::CodeArtifact::Repository":       {document: "PermissionsPolicyDocument"},
	"AWS::DynamoDB::Table":                {document: "ResourcePolicy/PolicyDocument"},
	"AWS::EC2::VPCEndpoint":               {document: "PolicyDocument"},
	"AWS::ECR::RegistryPolicy":            {document: "PolicyText"},
	"AWS::ECR::Repository":                {document: "RepositoryPolicyText"},
	"AWS::EFS::FileSystem":                {document: "FileSystemPolicy"},
	"AWS::Elasticsearch::Domain":          {document: "AccessPolicies"},
	"AWS::Events::EventBus":               {document: "Policy"},
	"AWS::Events::EventBusPolicy":         {"Statement", "EventBusName", "AWS::Events::EventBus"},
	"AWS::Kinesis::ResourcePolicy":        {"ResourcePolicy", "ResourceArn", "AWS::Kinesis::Stream"},
	"AWS::KMS::Key":                       {document: "KeyPolicy"},
	"AWS::KMS::ReplicaKey":                {document: "KeyPolicy"},
	"AWS::Logs::Destination":              {document: "DestinationPolicy"},
	"AWS::Logs::ResourcePolicy":           {document: "PolicyDocument"},
	"AWS::OpenSearchService::Domain":      {document: "AccessPolicies"},
	"AWS::S3::AccessPoint":                {document: "Policy"},
	"AWS::S3::BucketPolicy":               {"PolicyDocument", "Bucket", "AWS::S3::Bucket"},
	"AWS::SecretsManager::ResourcePolicy": {"ResourcePolicy", "SecretId", secretType},
	"AWS::SNS::TopicInlinePolicy":         {"PolicyDocument", "TopicArn", "AWS::SNS::Topic"},
	"AWS::SNS::TopicPolicy":               {"PolicyDocument", "Topics", "AWS::SNS::Topic"},
	"AWS::SQS::QueueInlinePolicy":         {"PolicyDocument", "Queue", "AWS::SQS::Queue"},
	"AWS::SQS::QueuePolicy":               {"PolicyDocument", "Queues", "AWS::SQS::Queue"},
}

// addResourcePolicies notes whom a resource lets use it, or use the other resources that it names.
func (g *Grants) addResourcePolicies(r *resolve.Resource) {
	switch r.Type {
	case lambdaPermissionType:
		for _, name := range g.valuesAt(r, "FunctionName") {
			function := asResource(g.subjectID("AWS::Lambda::Function", name.Value))
			g.add(function, g.permissionSource(r, name.When))
		}
	case layerPermissionType:
		// Each release has a new layer version, so the permission itself stands for the layer.
		g.add(asResource(r.ID), g.permissionSource(r, r.Exists))
	case accessEntryType:
		g.addAccessEntry(r)
	case "AWS::ApiGateway::RestApi":
		g.addOpenAPIPolicy(r)
	}
	if place, ok := resourcePolicies[r.Type]; ok {
		g.addPolicyAt(r, place)
	}
}

// addOpenAPIPolicy notes the policy that a REST API may have inside its OpenAPI definition.
func (g *Grants) addOpenAPIPolicy(r *resolve.Resource) {
	path := []string{"Body", "x-amazon-apigateway-policy"}
	if r.Properties.Get("Body").Kind() == value.Map && r.Properties.Get(path...) != nil {
		g.add(asResource(r.ID), g.documentSource(r, r.Exists, path...))
	}
}

// addPolicyAt notes a policy for each resource that r names as its target or, if it names none, for r itself.
func (g *Grants) addPolicyAt(r *resolve.Resource, place policyPlace) {
	path := strings.Split(place.document, "/")
	targets := g.valuesAt(r, place.target)
	for _, target := range targets {
		subject := asResource(g.subjectID(place.targetType, target.Value))
		g.add(subject, g.resourcePolicySource(r, target.When, path))
	}
	if len(targets) > 0 {
		return
	}
	hasPolicy := g.Algebra.Present(g.Algebra.Project(r.Properties, path...))
	typeIsAPolicy := place.target != ""
	when := g.withoutEmptyAPIPolicy(r)
	if typeIsAPolicy || hasPolicy != outcome.Never && when != outcome.Never {
		g.add(asResource(r.ID), g.resourcePolicySource(r, when, path))
	}
	g.addDefaultPolicy(r, g.Algebra.Minus(r.Exists, hasPolicy))
}

// withoutEmptyAPIPolicy gives the outcomes in which r exists, less those in which it is a REST API whose Policy is "".
// That is no policy: the Serverless Framework writes it on every API that has none.
func (g *Grants) withoutEmptyAPIPolicy(r *resolve.Resource) outcome.Set {
	when := r.Exists
	if r.Type != "AWS::ApiGateway::RestApi" {
		return when
	}
	for _, policy := range g.valuesAt(r, "Policy") {
		if policy.Value.IsText() && g.Text(policy.Value) == "" {
			when = g.Algebra.Minus(when, policy.When)
		}
	}
	return when
}

// resourcePolicySource is the source for the policy at a path. It is a whole document, but for an event bus,
// whose policy is one statement, or flat properties like those of a Lambda permission.
func (g *Grants) resourcePolicySource(r *resolve.Resource, when outcome.Set, path []string) Source {
	if r.Type != "AWS::Events::EventBusPolicy" {
		return g.documentSource(r, when, path...)
	}
	if statement := r.Properties.Get(path...); statement != nil {
		return g.statementsSource(r, when, statement)
	}
	return g.permissionSource(r, when)
}

// addDefaultPolicy notes the policy that AWS gives a VPC endpoint or a key in the outcomes in which the template gives
// none. So to remove their policy is seen to widen access. A new resource that takes the default is not remarked on.
func (g *Grants) addDefaultPolicy(r *resolve.Resource, when outcome.Set) {
	if when == outcome.Never || g.Base.Resource(r.ID) == nil {
		return
	}
	switch r.Type {
	case VPCEndpointType:
		g.add(asResource(r.ID), impliedSource(r, allowAction("*", r.Node.Pos, when)))
	case "AWS::KMS::Key":
		s := allowAction("kms:*", r.Node.Pos, when)
		s.Principals = iam.Only(s.Pos, iam.Principal("AWS", g.Account(r)))
		g.add(asResource(r.ID), impliedSource(r, s))
	}
}
