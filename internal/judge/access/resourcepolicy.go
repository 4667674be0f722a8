package access

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/outcome"
	"github.com/cfn-gate/cfn-gate/internal/predict/resolve"
	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

const (
	lambdaPermission = "AWS::Lambda::Permission"
	layerPermission  = "AWS::Lambda::LayerVersionPermission"
	accessEntry      = "AWS::EKS::AccessEntry"
)

// resourcePolicies says where a type keeps a policy on who may use a resource and,
// if that resource is another, the property that names it and its type.
var resourcePolicies = map[string]struct{ document, target, targetType string }{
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
	"AWS::SecretsManager::ResourcePolicy": {"ResourcePolicy", "SecretId", secret},
	"AWS::SNS::TopicInlinePolicy":         {"PolicyDocument", "TopicArn", "AWS::SNS::Topic"},
	"AWS::SNS::TopicPolicy":               {"PolicyDocument", "Topics", "AWS::SNS::Topic"},
	"AWS::SQS::QueueInlinePolicy":         {"PolicyDocument", "Queue", "AWS::SQS::Queue"},
	"AWS::SQS::QueuePolicy":               {"PolicyDocument", "Queues", "AWS::SQS::Queue"},
}

func (g *Grants) addResourcePolicy(r *resolve.Resource) {
	switch r.Type {
	case layerPermission: // each release has a new version, so the permission stands for the layer
		g.add(Subject{r.ID, true}, g.statements(r, r.Exists, permissionStatement(r.Properties)))
	case accessEntry:
		g.addAccessEntry(r)
	case "AWS::ApiGateway::RestApi":
		if path := []string{"Body", "x-amazon-apigateway-policy"}; r.Properties.Get("Body").Kind() == value.Map && r.Properties.Get(path...) != nil {
			g.add(Subject{r.ID, true}, g.document(r, r.Exists, path...))
		}
	case lambdaPermission:
		for _, function := range g.each(r, "FunctionName") {
			g.add(Subject{g.target("AWS::Lambda::Function", function.Value), true}, g.statements(r, function.When, permissionStatement(r.Properties)))
		}
	}
	where, ok := resourcePolicies[r.Type]
	if !ok {
		return
	}
	path := strings.Split(where.document, "/")
	source := func(when outcome.Set) Source {
		if r.Type == "AWS::Events::EventBusPolicy" && r.Properties.Get("Statement") == nil {
			return g.statements(r, when, permissionStatement(r.Properties))
		} else if where.document == "Statement" {
			return g.statements(r, when, r.Properties.Get("Statement"))
		}
		return g.document(r, when, path...)
	}
	targets := g.each(r, where.target)
	for _, to := range targets {
		g.add(Subject{g.target(where.targetType, to.Value), true}, source(to.When))
	}
	if len(targets) > 0 {
		return
	}
	self, pos := Subject{r.ID, true}, r.Node.Pos
	present := g.Algebra.Present(g.Algebra.Project(r.Properties, path...))
	if present != outcome.Never || where.target != "" {
		g.add(self, source(r.Exists))
	}
	// These two types have a policy even when the template gives none.
	switch absent := g.Algebra.Minus(r.Exists, present); {
	case absent == outcome.Never:
	case r.Type == "AWS::EC2::VPCEndpoint" && g.Base.Resource(r.ID) != nil:
		g.add(self, fixed(r, absent, iam.Statement{Pos: pos, Actions: iam.Only(pos, "*")}))
	case r.Type == "AWS::KMS::Key" && g.Base.Resource(r.ID) != nil:
		account := iam.Principal("AWS", g.Text(r.Template.Parameters[resolve.AccountID]))
		g.add(self, fixed(r, absent, iam.Statement{Pos: pos, Actions: iam.Only(pos, "kms:*"), Principals: iam.Only(pos, account)}))
	}
}

// addAccessEntry writes each access policy as an action on namespaces. A policy takes in the lesser ones.
func (g *Grants) addAccessEntry(r *resolve.Resource) {
	ladder := []string{"AmazonEKSViewPolicy", "AmazonEKSEditPolicy", "AmazonEKSAdminPolicy", "AmazonEKSClusterAdminPolicy"}
	for _, policy := range g.each(r, "AccessPolicies") {
		pos, name := policy.Value.Pos, g.Text(policy.Value.Get("PolicyArn"))
		name = name[strings.LastIndexByte(name, '/')+1:]
		s := iam.Statement{Pos: pos, Actions: iam.Only(pos, Kubernetes+name), Principals: iam.Only(pos, iam.Principal("AWS", g.Text(r.Properties.Get("PrincipalArn"))))}
		for _, lesser := range slices.Backward(ladder[:max(slices.Index(ladder, name), 0)]) {
			s.Actions.List = append(s.Actions.List, iam.Pattern{Text: Kubernetes + lesser, Pos: pos})
		}
		for _, namespace := range policy.Value.Get("AccessScope", "Namespaces").Each() {
			s.Resources.List = append(s.Resources.List, iam.Pattern{Text: "the namespace " + g.Text(namespace), Pos: pos})
		}
		g.add(Subject{g.target("AWS::EKS::Cluster", r.Properties.Get("ClusterName")), true}, fixed(r, policy.When, s))
	}
}

func (g *Grants) statements(holder *resolve.Resource, when outcome.Set, list *value.Value) Source {
	return Source{Holder: holder, when: when, read: func(when outcome.Set) ([]iam.Statement, error) {
		return g.reader().Statements(list, when, true)
	}}
}

// permissionStatement writes the flat properties of a Lambda permission as the statement that they become.
func permissionStatement(props *value.Value) *value.Value {
	object := func(entries ...value.Entry) *value.Value { return value.NewMap(props.Pos, entries) }
	viaURL := props.Get("InvokedViaFunctionUrl")
	if viaURL.Str() == "false" {
		viaURL = nil
	}
	principal, kind := props.Get("Principal"), "AWS"
	if parts := principal.Parts(); len(parts) > 0 && (strings.HasSuffix(principal.Pattern(), ".amazonaws.com") || parts[len(parts)-1].Text == "AWS::URLSuffix") {
		kind = "Service"
	}
	return object(
		value.Entry{Key: "Effect", Value: value.NewText(props.Pos, "Allow")},
		value.Entry{Key: "Action", Value: props.Get("Action")},
		value.Entry{Key: "Principal", Value: object(value.Entry{Key: kind, Value: principal})},
		value.Entry{Key: "Condition", Value: object(value.Entry{Key: "StringLike", Value: object(
			value.Entry{Key: "aws:SourceArn", Value: props.Get("SourceArn")},
			value.Entry{Key: "aws:SourceAccount", Value: props.Get("SourceAccount")},
			value.Entry{Key: "aws:PrincipalOrgID", Value: cmp.Or(props.Get("PrincipalOrgID"), props.Get("OrganizationId"))},
			value.Entry{Key: "lambda:InvokedViaFunctionUrl", Value: viaURL},
			value.Entry{Key: "lambda:EventSourceToken", Value: props.Get("EventSourceToken")},
			value.Entry{Key: "lambda:FunctionUrlAuthType", Value: props.Get("FunctionUrlAuthType")},
		)})},
	)
}
