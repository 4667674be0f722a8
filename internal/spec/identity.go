package spec

import "sync"

// identities corrects the generated identities, which miss every type that AWS
// identifies by an ARN or an ID although its name must be unique too. A property
// ending in "?" narrows where the name is unique, and may be absent.
var identities = sync.OnceValue(func() map[string]string {
	return map[string]string{
		"AWS::Athena::DataCatalog":                  "Name",
		"AWS::Batch::ComputeEnvironment":            "ComputeEnvironmentName",
		"AWS::Batch::JobDefinition":                 "", // a name takes any number of revisions
		"AWS::Batch::JobQueue":                      "JobQueueName",
		"AWS::CloudFormation::Stack":                "StackName",
		"AWS::CloudFormation::StackSet":             "StackSetName",
		"AWS::CodeArtifact::Domain":                 "DomainName",
		"AWS::CodeArtifact::Repository":             "RepositoryName DomainName",
		"AWS::CodeCommit::Repository":               "RepositoryName",
		"AWS::Cognito::UserPoolDomain":              "Domain",
		"AWS::DocDB::DBCluster":                     "DBClusterIdentifier",
		"AWS::EC2::Instance":                        "PrivateIpAddress SubnetId?",
		"AWS::EC2::LaunchTemplate":                  "LaunchTemplateName",
		"AWS::EC2::NetworkInterface":                "PrivateIpAddress SubnetId",
		"AWS::EC2::SecurityGroup":                   "GroupName VpcId?",
		"AWS::ECS::Service":                         "ServiceName Cluster?",
		"AWS::ElasticLoadBalancingV2::LoadBalancer": "Name",
		"AWS::ElasticLoadBalancingV2::TargetGroup":  "Name",
		"AWS::Elasticsearch::Domain":                "DomainName",
		"AWS::Events::Rule":                         "Name EventBusName?",
		"AWS::IAM::ManagedPolicy":                   "ManagedPolicyName",
		"AWS::IoT::Policy":                          "PolicyName",
		"AWS::MSK::Cluster":                         "ClusterName",
		"AWS::OpenSearchServerless::Collection":     "Name",
		"AWS::Route53::RecordSet":                   "Name Type HostedZoneId? HostedZoneName? SetIdentifier?",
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
