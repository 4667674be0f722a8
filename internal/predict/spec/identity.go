package spec

import "sync"

// Family gives one name for the types that describe the same thing in a service, and so share its names.
func Family(name string) string {
	switch name {
	case "AWS::DynamoDB::GlobalTable":
		return "AWS::DynamoDB::Table"
	case "AWS::Elasticsearch::Domain":
		return "AWS::OpenSearchService::Domain"
	}
	return name
}

// identities corrects the generated identities, which miss every type that AWS
// identifies by an ARN or an ID although its name, address or port must be unique too. A property
// ending in "?" narrows where the name is unique, and may be absent.
var identities = sync.OnceValue(func() map[string]string {
	return map[string]string{
		"AWS::ApiGateway::Resource":                 "PathPart ParentId",
		"AWS::ApiGatewayV2::Route":                  "RouteKey ApiId",
		"AWS::AppSync::Resolver":                    "FieldName TypeName ApiId",
		"AWS::Athena::DataCatalog":                  "Name",
		"AWS::Batch::ComputeEnvironment":            "ComputeEnvironmentName",
		"AWS::Batch::JobDefinition":                 "", // a name takes any number of revisions
		"AWS::Batch::JobQueue":                      "JobQueueName",
		"AWS::CloudFormation::Stack":                "StackName",
		"AWS::CloudFormation::StackSet":             "StackSetName",
		"AWS::CloudFront::CachePolicy":              "CachePolicyConfig.Name",
		"AWS::CodeArtifact::Domain":                 "DomainName",
		"AWS::CodeArtifact::Repository":             "RepositoryName DomainName",
		"AWS::CodeCommit::Repository":               "RepositoryName",
		"AWS::Cognito::UserPoolDomain":              "Domain",
		"AWS::DocDB::DBCluster":                     "DBClusterIdentifier",
		"AWS::EC2::Instance":                        "PrivateIpAddress SubnetId?",
		"AWS::EC2::LaunchTemplate":                  "LaunchTemplateName",
		"AWS::EC2::NetworkInterface":                "PrivateIpAddress SubnetId",
		"AWS::EC2::Route":                           "DestinationCidrBlock RouteTableId",
		"AWS::EC2::SecurityGroup":                   "GroupName VpcId?",
		"AWS::EC2::Subnet":                          "CidrBlock VpcId",
		"AWS::ECS::Service":                         "ServiceName Cluster?",
		"AWS::ElasticLoadBalancingV2::Listener":     "Port LoadBalancerArn",
		"AWS::ElasticLoadBalancingV2::ListenerRule": "Priority ListenerArn",
		"AWS::ElasticLoadBalancingV2::LoadBalancer": "Name",
		"AWS::ElasticLoadBalancingV2::TargetGroup":  "Name",
		"AWS::Elasticsearch::Domain":                "DomainName",
		"AWS::Events::Rule":                         "Name EventBusName?",
		"AWS::Glue::Database":                       "DatabaseInput.Name CatalogId",
		"AWS::Glue::Table":                          "TableInput.Name DatabaseName CatalogId",
		"AWS::IAM::ManagedPolicy":                   "ManagedPolicyName",
		"AWS::IoT::Policy":                          "PolicyName",
		"AWS::Lambda::Alias":                        "Name FunctionName",
		"AWS::Lambda::EventSourceMapping":           "EventSourceArn FunctionName Topics? Queues? DocumentDBEventSourceConfig?",
		"AWS::MSK::Cluster":                         "ClusterName",
		"AWS::OpenSearchServerless::Collection":     "Name",
		"AWS::Route53::RecordSet":                   "Name Type HostedZoneId? HostedZoneName? SetIdentifier?",
		"AWS::Route53::RecordSetGroup":              "RecordSets HostedZoneId? HostedZoneName?",
		"AWS::SNS::Topic":                           "TopicName",
		"AWS::SQS::Queue":                           "QueueName",
		"AWS::SageMaker::Endpoint":                  "EndpointName",
		"AWS::SageMaker::EndpointConfig":            "EndpointConfigName",
		"AWS::SageMaker::Model":                     "ModelName",
		"AWS::SageMaker::NotebookInstance":          "NotebookInstanceName",
		"AWS::SecretsManager::Secret":               "Name",
		"AWS::StepFunctions::StateMachine":          "StateMachineName",
		"AWS::WAFv2::WebACL":                        "Name Scope",
	}
})
