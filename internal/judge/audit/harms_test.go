package audit_test

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/dev/fixture"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// harmCases has a hit and a near miss for each harm. The cells are the types, the rule and text of its message, the
// properties of the hit, those of the miss, and any other resources. Properties that start with - or + are those of a
// resource that goes or comes. The miss "back" is the same edit undone, and "kept" the same resource under Retain.
const harmCases = `
Logs::LogGroup | data-expires: older than 7 days, where it was 365 | RetentionInDays: «365¦7» | back
Logs::LogGroup | data-expires: where there was no limit | «¦RetentionInDays: 7» | back
S3::Bucket S3Express::DirectoryBucket S3Outposts::Bucket | data-expires: older than 7 days, where it was 30 | %RULE% ExpirationInDays: «30¦7»}]} | back
S3::Bucket | data-expires: under "a/" | %RULE% Prefix: «a/b/¦a/», ExpirationInDays: 7}]} | back
S3::Bucket | data-expires: objects older | %RULE% «TagFilters: [{Key: a, Value: b}], ¦»ExpirationInDays: 7}]} | back
S3::Bucket | data-expires: from 2020-01-01 | %RULE% ExpirationDate: «2030¦2020»-01-01}]} | back
S3::Bucket | data-expires: old versions | %RULE% NoncurrentVersionExpiration: {NoncurrentDays: 9, NewerNoncurrentVersions: «5¦2»}}]} | back
S3::Bucket | data-expires: objects older | LifecycleConfiguration: {Rules: [{Status: «Disabled¦Enabled», ExpirationInDays: 7}]} | %RULE% Id: «a¦b», ExpirationInDays: 7}]}
DynamoDB::Table DynamoDB::GlobalTable | data-expires: in the past | «¦TimeToLiveSpecification: {Enabled: true}» | back
DynamoDB::GlobalTable | data-expires: items in b | Replicas: [{Region: a}«, {Region: b}¦»] | back
Kinesis::Stream | data-expires: 24 hours, where it was 48 | «RetentionPeriodHours: 48¦» | back
KinesisVideo::Stream | data-expires: 1 hour, | DataRetentionInHours: «2¦1» | back
SQS::Queue | data-expires: where it was 345600 | «¦MessageRetentionPeriod: 60» | back
Events::Archive | data-expires: no limit | RetentionDays: «0¦90» | back
CloudTrail::EventDataStore | data-expires: 7 days | RetentionPeriod: «90¦7» | back
CloudTrail::EventDataStore | data-expires: where it was 366 | «¦RetentionPeriod: 7» | «¦RetentionPeriod: 400»
S3::Bucket | data-expires: its filter selects | %RULE% ObjectSizeGreaterThan: «1000¦10», ExpirationInDays: 7}]} | back
ECR::Repository | data-expires: tagged images | LifecyclePolicy: {LifecyclePolicyText: '{"rules": [{"action": {"type": "expire"}, "selection": {"tagStatus": "tagged", «"tagPrefixList": ["v"]¦"tagPatternList": ["w*"]», "countNumber": 9}}]}'} | LifecyclePolicy: {LifecyclePolicyText: '{"rules": [{"action": {"type": "expire"}, "selection": {"tagStatus": "tagged", «"tagPrefixList": ["v"]¦"tagPatternList": ["v*"]», "countNumber": 9}}]}'}
Timestream::Table | data-expires: 7 days | RetentionProperties: {MagneticStoreRetentionPeriodInDays: «90¦7»} | back
ECR::Repository | data-expires: beyond the newest 2 | LifecyclePolicy: {LifecyclePolicyText: '{"rules": [{"action": {"type": "expire"}, "selection": {"tagStatus": "any", "countType": "imageCountMoreThan", "countNumber": «9¦2»}}]}'} | back
Redshift::Cluster | data-expires: 2 days | AutomatedSnapshotRetentionPeriod: «9¦2» | back
RDS::DBCluster | data-expires: 1 day, where it was 9 | «BackupRetentionPeriod: 9¦» | back
RDS::DBInstance | data-expires: 2 days | BackupRetentionPeriod: «9¦2» | «BackupRetentionPeriod: 9¦»
DocDB::DBCluster Neptune::DBCluster DocDBElastic::Cluster | data-expires: may lose backups | BackupRetentionPeriod: «9¦2» | back
ElastiCache::CacheCluster | data-expires: all but 2 nodes | PreferredAvailabilityZone: a, NumCacheNodes: «3¦2» | back
SecretsManager::Secret | data-expires: replica in b | «ReplicaRegions: [{Region: b}]¦» | back
APS::Workspace | data-expires: metrics | WorkspaceConfiguration: {RetentionPeriodInDays: «9¦2»} | back
BedrockAgentCore::Memory | data-expires: events | EventExpiryDuration: «9¦7» | back
IoTAnalytics::Datastore | data-expires: messages | «¦RetentionPeriod: {NumberOfDays: 7}» | back
Cassandra::Table | data-expires: rows | DefaultTimeToLive: «0¦60» | back
RDS::DBInstance | protection-removed: backed up | BackupRetentionPeriod: «7¦0» | back
RDS::DBInstance Redshift::Cluster | protection-removed: standby | MultiAZ: «true¦false» | back
RDS::DBInstance | protection-removed: another region | «AutomaticBackupReplicationRegion: a¦» | «MultiAZ: true¦»
DynamoDB::Table | protection-removed: may lose point-in-time | «PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true}¦» | back
DynamoDB::Table | protection-removed: where it was 35 | PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true«¦, RecoveryPeriodInDays: 7»} | «¦PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: true, RecoveryPeriodInDays: 7}»
S3::Bucket | protection-removed: replicated | ReplicationConfiguration: {Rules: [{Status: «Enabled¦Disabled»}]} | back
Backup::BackupSelection | protection-removed: backing up B | BackupSelection: {Resources: [a«, !GetAtt B.Arn¦»]} | back | B: {Type: AWS::SQS::Queue}
DynamoDB::GlobalTable | protection-removed: recovery in a | Replicas: [{Region: a, PointInTimeRecoverySpecification: {PointInTimeRecoveryEnabled: «true¦false»}}] | back
S3::Bucket | protection-removed: will keep no old | VersioningConfiguration: {Status: «Enabled¦Suspended»} | back
S3::Bucket | protection-removed: replicated | «ReplicationConfiguration: {Role: r}¦» | back
S3::Bucket | protection-removed: lock | «ObjectLockConfiguration: {Rule: r}¦» | back
EFS::FileSystem | protection-removed: backed up | BackupPolicy: {Status: «ENABLED¦DISABLED»} | back
ElastiCache::ReplicationGroup ElastiCache::CacheCluster ElastiCache::ServerlessCache MemoryDB::Cluster | protection-removed: backed up | SnapshotRetentionLimit: «3¦0» | back
ElastiCache::ReplicationGroup | protection-removed: fail over | AutomaticFailoverEnabled: «true¦false», MultiAZEnabled: «true¦false» | back
Redshift::Cluster | protection-removed: no more | AutomatedSnapshotRetentionPeriod: «9¦0» | back
Backup::BackupVault | protection-removed: lock | «LockConfiguration: {MinRetentionDays: 7}¦» | back
Backup::BackupSelection | protection-removed: backing up B | -BackupSelection: {Resources: [!GetAtt B.Arn]} | kept | B: {Type: AWS::S3::Bucket}
ECR::Repository | protection-removed: images | «¦EmptyOnDelete: true» | back
FSx::FileSystem | protection-removed: backed up | LustreConfiguration: &c {AutomaticBackupRetentionDays: «7¦0»}, OntapConfiguration: *c, OpenZFSConfiguration: *c, WindowsConfiguration: *c | back
Cassandra::Table | protection-removed: recovery | PointInTimeRecoveryEnabled: «true¦false» | back
Lightsail::Database | protection-removed: backed up | BackupRetention: «true¦false» | back
ElasticLoadBalancingV2::LoadBalancer | retention-weakened: deletion_protection.enabled | LoadBalancerAttributes: [{Key: deletion_protection.enabled, Value: «true¦false»}] | LoadBalancerAttributes: [{Key: other, Value: «true¦false»}]
EC2::EIP EC2::VPNConnection ElasticLoadBalancingV2::LoadBalancer ElasticLoadBalancing::LoadBalancer GlobalAccelerator::Accelerator | identity-lost: will be deleted, and will | - | kept
Cognito::UserPoolClient Cognito::IdentityPool Connect::PhoneNumber | identity-lost: will be deleted, and will | - | kept
CloudFront::Distribution ApiGateway::RestApi ApiGatewayV2::Api AppSync::GraphQLApi Lambda::Url Transfer::Server | identity-lost: will be deleted, and may | - | kept
EKS::Cluster SMSVOICE::PhoneNumber SES::EmailIdentity | identity-lost: will be deleted, and may | - | kept
Route53::HostedZone | identity-lost: name servers | - | -VPCs: [v]
ApiGateway::ApiKey | identity-lost: key | - | -Value: v
EC2::KeyPair | identity-lost: private key | - | -PublicKeyMaterial: k
IAM::AccessKey | identity-lost: lock out | UserName: «a¦b» | Serial: «1¦2»
SNS::Topic | identity-lost: subscriptions | TopicName: «a¦b» | -
SecretsManager::Secret | identity-lost: new password | GenerateSecretString: {PasswordLength: «20¦30»} | GenerateSecretString: {}, Description: «a¦b»
RDS::DBInstance | downtime: outage now | DBInstanceClass: «a¦b», EngineVersion: 16.«1¦2» | MaxAllocatedStorage: «1¦2»
RDS::DBInstance | downtime: maintenance window | DBInstanceClass: «a¦b», ApplyImmediately: false | DBInstanceClass: «a¦b», DBName: «a¦b»
RDS::DBInstance | downtime: restart | Port: «1¦2» | Port: «1¦2», DBClusterIdentifier: c
RDS::DBInstance | downtime: reboot | DBParameterGroupName: «a¦b» | +DBParameterGroupName: a
RDS::DBParameterGroup | downtime: static | Parameters: {a: «1¦2»} | Tags: «a¦b»
RDS::DBInstance | downtime: I/O | BackupRetentionPeriod: «0¦7» | BackupRetentionPeriod: «1¦7»
RDS::DBCluster | downtime: upgraded | EngineVersion: «15¦16».1 | «EngineVersion: 15.1¦»
Neptune::DBInstance | downtime: resized | DBInstanceClass: «a¦b» | Tags: «a¦b»
AmazonMQ::Broker | downtime: restart | HostInstanceType: «a¦b», Configuration: «a¦b» | Tags: «a¦b»
EC2::Instance | downtime: stop and start | InstanceType: &v «a¦b», UserData: *v, EbsOptimized: *v, KernelId: *v, RamdiskId: *v | InstanceType: «a¦b», ImageId: «a¦b»
KMS::Key KMS::ReplicaKey | downtime: disabled | «¦Enabled: false» | back
EFS::MountTarget | downtime: mounts | - | kept
MWAA::Environment | downtime: interrupted | MaxWorkers: «1¦2» | Tags: «a¦b»
EC2::SecurityGroup | downtime: outbound | «¦SecurityGroupEgress: [{IpProtocol: tcp}]» | «¦SecurityGroupEgress: [{IpProtocol: -1, CidrIp: 0.0.0.0/0}]»
EC2::SecurityGroupEgress | downtime: outbound | +GroupId: !Ref B | +GroupId: !Ref C | B: {Type: AWS::EC2::SecurityGroup}, C: {Type: AWS::EC2::SecurityGroup, Properties: {SecurityGroupEgress: [{IpProtocol: udp}]}}
ApiGateway::Method | downtime: calling the old F | RestApiId: a, Integration: {Uri: !GetAtt F.Arn} | RestApiId: b, Integration: {Uri: !GetAtt F.Arn} | %RENAMED%, D: {Type: AWS::ApiGateway::Deployment, Properties: {RestApiId: a}}
ApiGateway::RestApi | downtime: calling the old F | Body: !GetAtt F.Arn | Body: «a¦b» | %RENAMED%, D: {Type: AWS::ApiGateway::Deployment, Properties: {RestApiId: !Ref A}}
EC2::SecurityGroup | exposure-widened: tcp port 22 to 0.0.0.0/0 | SecurityGroupIngress: [{IpProtocol: tcp, FromPort: 22, ToPort: 22, CidrIp: «10.0.0.0/8¦0.0.0.0/0»}] | back
EC2::SecurityGroup | exposure-widened: ports 1-9 to ::/0 | SecurityGroupIngress: [«{%ANY% FromPort: 1, ToPort: 5}, {%ANY% FromPort: 7¦{%ANY% FromPort: 1», ToPort: 9}] | SecurityGroupIngress: [«{%ANY% FromPort: 1, ToPort: 5}, {%ANY% FromPort: 6¦{%ANY% FromPort: 1», ToPort: 9}]
EC2::SecurityGroupIngress | exposure-widened: port 22 to ::/0 | +GroupId: !Ref B, %ANY% FromPort: 22, ToPort: 22 | +GroupId: !Ref B, %ANY% FromPort: 23, ToPort: 23 | B: {Type: AWS::EC2::SecurityGroup, Properties: {«SecurityGroupIngress: [{%ANY% FromPort: 23, ToPort: 23}]¦»}}
S3::Bucket S3::AccessPoint | exposure-widened: (BlockPublicPolicy) | PublicAccessBlockConfiguration: {BlockPublicAcls: true, BlockPublicPolicy: «true¦false»} | back
S3::Bucket | exposure-widened: open to anyone | AccessControl: «Private¦PublicRead» | back
RDS::DBInstance RDS::DBCluster Redshift::Cluster RedshiftServerless::Workgroup AmazonMQ::Broker Lightsail::Database | exposure-widened: public address | «¦PubliclyAccessible: true» | back
Neptune::DBInstance Timestream::InfluxDBInstance Timestream::InfluxDBCluster | exposure-widened: public address | +PubliclyAccessible: true | +PubliclyAccessible: false
EKS::Cluster | exposure-widened: to 0.0.0.0/0 | ResourcesVpcConfig: {PublicAccessCidrs: [«192.0.2.0/24¦0.0.0.0/0»]} | back
EKS::Cluster | exposure-widened: public endpoint | ResourcesVpcConfig: {EndpointPublicAccess: «false¦true»} | back
Lambda::Url | exposure-widened: anyone | AuthType: «AWS_IAM¦NONE» | back
AppSync::GraphQLApi | exposure-widened: key | AuthenticationType: «AWS_IAM¦API_KEY» | back
ElasticLoadBalancing::LoadBalancer ElasticLoadBalancingV2::LoadBalancer | exposure-widened: internet | «Scheme: internal¦» | +
ApiGateway::Method ApiGatewayV2::Route | exposure-widened: authorizer | «AuthorizationType: JWT¦» | +AuthorizationType: NONE
ApiGateway::Method | exposure-widened: no key | AuthorizationType: NONE, «ApiKeyRequired: true¦» | AuthorizationType: AWS_IAM, «ApiKeyRequired: true¦»
ApiGateway::RestApi ApiGatewayV2::Api | exposure-widened: on GET /a | Body: {security: [{s: []}], paths: {/a: {get: {«¦security: []»}}}} | back
ApiGateway::RestApi | exposure-widened: on GET /a | Body: {paths: {/a: {get: {security: [{s: []}«¦, {}»]}}}} | back
RDS::DBInstance | downtime: restart | «¦Port: 3307» | «¦Port: 3306»
ApiGateway::RestApi | exposure-widened: internet | EndpointConfiguration: {Types: [«PRIVATE¦EDGE»]} | back
EC2::Instance | data-loss: disk at /dev/sdf | ImageId: «a¦b», BlockDeviceMappings: [{DeviceName: /dev/sdf, Ebs: {VolumeSize: 9}}] | ImageId: «a¦b», BlockDeviceMappings: [{DeviceName: /dev/xvda, Ebs: {VolumeSize: 9}}]
EC2::Instance | data-loss: disk at /dev/xvda | BlockDeviceMappings: [{DeviceName: /dev/xvda, Ebs: {VolumeSize: «8¦9»}}] | back
EC2::Instance | data-loss: termination protection | -DisableApiTermination: true | -
EC2::Instance | orphaned: behind | -BlockDeviceMappings: [{DeviceName: /dev/sdf, Ebs: {DeleteOnTermination: false}}] | -BlockDeviceMappings: [{DeviceName: /dev/sdf, Ebs: {VolumeSize: 9}}]
Bedrock::DataSource | data-loss: embeddings | - | -DataDeletionPolicy: RETAIN
Custom::S3AutoDeleteObjects | data-loss: version in B | -BucketName: !Ref B | -BucketName: !Ref C | B: {Type: AWS::S3::Bucket, Properties: {%EMPTIED%}}, C: {Type: AWS::S3::Bucket}
S3::Bucket | data-loss: autoDeleteObjects is on | -%EMPTIED% | kept
Custom::DynamoDBReplica | data-loss: copy in b | -Region: b | -Region: b, SkipReplicaDeletion: true
MemoryDB::Cluster RedshiftServerless::Namespace ElastiCache::ServerlessCache | data-loss: leaving only a snapshot | -FinalSnapshotName: s | kept
RDS::DBInstance | update-fails: major version | Engine: postgres, EngineVersion: «15¦16».1 | Engine: postgres, EngineVersion: 16.«4¦10»
RDS::DBInstance | update-fails: major version | Engine: mysql, EngineVersion: 8.«0¦4».1 | Engine: mysql, EngineVersion: 8.«0¦4».1, AllowMajorVersionUpgrade: true
RDS::DBInstance RDS::DBCluster ElastiCache::ReplicationGroup ElastiCache::CacheCluster | update-fails: cannot go down | EngineVersion: 16.«10¦4» | EngineVersion: 16«.4¦»
RDS::DBCluster | update-fails: cannot go down | EngineVersion: 8.0.mysql_aurora.3.0«8¦5».2 | back
RDS::DBInstance | update-fails: from its cluster | DBClusterIdentifier: c, EngineVersion: «1¦2» | DBClusterIdentifier: c, «EngineVersion: 1¦»
RDS::DBInstance RDS::DBCluster | update-fails: chosen when | EngineLifecycleSupport: «a¦b» | +EngineLifecycleSupport: a
RDS::DBSubnetGroup | update-fails: another VPC | SubnetIds: [!Ref «B¦C»] | SubnetIds: [!Ref B«¦, s»] | B: {Type: AWS::EC2::Subnet, Properties: {VpcId: b}}, C: {Type: AWS::EC2::Subnet, Properties: {VpcId: c}}
DynamoDB::GlobalTable | update-fails: this has 2 | Replicas: [{Region: a}«¦, {Region: b}, {Region: c}»] | MultiRegionConsistency: STRONG, Replicas: [{Region: a}«¦, {Region: b}, {Region: c}»]
DynamoDB::GlobalTable | update-fails: own region | Replicas: [{Region: a}«, {Region: !Ref AWS::Region}¦»] | back
DynamoDB::GlobalTable | update-fails: stream | Replicas: [a, b], StreamSpecification: «a¦b» | Replicas: [a], StreamSpecification: «a¦b»
DynamoDB::Table DynamoDB::GlobalTable | update-fails: time to live | TimeToLiveSpecification: {Enabled: true, AttributeName: «a¦b»} | TimeToLiveSpecification: {Enabled: «false¦true», AttributeName: «a¦b»}
Cognito::UserPool | update-fails: required | «¦Schema: [{Name: a, Required: true}]» | «¦Schema: [{Name: a}]»
EC2::Volume | update-fails: Multi-Attach | «¦MultiAttachEnabled: true» | «¦MultiAttachEnabled: false»
FSx::FileSystem | update-fails: shrink | FileSystemType: LUSTRE, StorageCapacity: «9¦2» | FileSystemType: ONTAP, StorageCapacity: «9¦2»
MSK::Cluster | update-fails: one kind | KafkaVersion: «a¦b», NumberOfBrokerNodes: «2¦4» | KafkaVersion: «a¦b», ConfigurationInfo: «a¦b», Tags: «a¦b»
MSK::Cluster | update-fails: shrink | BrokerNodeGroupInfo: {StorageInfo: {EBSStorageInfo: {VolumeSize: «9¦2»}}} | back
OpenSearchService::Domain | update-fails: dual stack | IPAddressType: «dualstack¦ipv4» | back
Timestream::Table | update-fails: partition key | Schema: {CompositePartitionKey: [{Name: «a¦b»}]} | Schema: {CompositePartitionKey: [{Name: a, EnforcementInRecord: «a¦b»}]}
S3::Bucket | update-fails: empty list | +LifecycleConfiguration: {Rules: []} | +%RULE% ExpirationInDays: 1}]}
CloudTrail::EventDataStore | update-fails: key | KmsKeyId: «a¦b» | «¦KmsKeyId: a»
KinesisFirehose::DeliveryStream | update-fails: backup | ExtendedS3DestinationConfiguration: &c {S3BackupMode: «Enabled¦Disabled»}, RedshiftDestinationConfiguration: *c | back
PaymentCryptography::Key | update-fails: fixed | KeyAttributes: «a¦b», Exportable: «a¦b» | Tags: «a¦b»
EKS::Nodegroup | update-fails: by itself | Version: «a¦b», Labels: «a¦b» | Version: «a¦b»
EKS::Cluster | update-fails: one minor | Version: "1.«29¦31»" | Version: "1.«29¦30»"
Kinesis::Stream | update-fails: double | ShardCount: «5¦2» | ShardCount: «4¦2»
KMS::Key KMS::ReplicaKey | update-fails: PutKeyPolicy | KeyPolicy: {Statement: [{Effect: Allow, Principal: {AWS: r}, Action: "kms:«*¦Decrypt»"}]} | back
Logs::LogGroup | update-fails: if F has ever run | +LogGroupName: !Sub "/aws/lambda/${F}" | +LogGroupName: /aws/lambda/other | F: {Type: AWS::Lambda::Function}
Lambda::Version | update-fails: nothing to publish | +FunctionName: !Ref F | +FunctionName: !Ref F, CodeSha256: s | F: {Type: AWS::Lambda::Function, Properties: {Code: {ZipFile: z}}}«, V: {Type: AWS::Lambda::Version, Properties: {FunctionName: !Ref F}}¦»
Lambda::Function | update-fails: dead-letter | DeadLetterConfig: «a¦b» | Timeout: «1¦2» | L: {Type: AWS::Lambda::Alias, Properties: {FunctionName: !Ref A, RoutingConfig: r}}
`

var harmSnippets = strings.NewReplacer(
	"%RULE%", "LifecycleConfiguration: {Rules: [{Status: Enabled,",
	"%ANY%", `IpProtocol: tcp, CidrIpv6: "::/0",`,
	"%RENAMED%", "F: {Type: AWS::Lambda::Function, Properties: {FunctionName: «a¦b»}}",
	"%EMPTIED%", `Tags: [{Key: "aws-cdk:auto-delete-objects", Value: "true"}]`,
)

// findingsOn gives the messages of one rule on a resource.
func findingsOn(t *testing.T, rule, resourceType, properties, attributes, others string) (messages []string) {
	t.Helper()
	resource := fmt.Sprintf("A: {Type: %s, %s Properties: {%s }}, ", resourceType, attributes, strings.TrimLeft(properties, "+-"))
	if strings.HasPrefix(properties, "-") {
		resource = "«" + resource + "¦»"
	} else if strings.HasPrefix(properties, "+") {
		resource = "«¦" + resource + "»"
	}
	result, err := parseCase("Resources: {" + resource + "Z: {Type: AWS::SQS::Queue}, " + others + "}").check(t)
	if err != nil {
		t.Fatalf("%s: %v", resource, err)
	}
	for _, f := range result.Findings {
		if f.Rule == rule && f.LogicalID == "A" {
			messages = append(messages, f.Message)
		}
	}
	return messages
}

func TestEachHarmHasAHitAndANearMiss(t *testing.T) {
	t.Parallel()
	type hit struct{ properties, message string }
	hits := map[string][]hit{}
	for line := range strings.Lines(strings.TrimSpace(harmSnippets.Replace(harmCases))) {
		cells := append(strings.Split(strings.TrimSpace(line), " | "), "")
		rule, text, _ := strings.Cut(cells[1], ": ")
		miss, attributes := cells[3], ""
		if base, head := fixture.Sides(cells[2]); miss == "back" {
			miss = "«" + head + "¦" + base + "»"
		} else if miss == "kept" {
			miss, attributes = cells[2], "DeletionPolicy: Retain,"
		}
		for name := range strings.FieldsSeq(cells[0]) {
			name = strings.Replace("AWS::"+name, "AWS::Custom", "Custom", 1)
			said := strings.Join(findingsOn(t, rule, name, cells[2], "", cells[4]), "\n")
			if hits[name] = append(hits[name], hit{cells[2], said}); !strings.Contains(said, text) {
				t.Errorf("%s {%s}: no %s that says %q, but %q", name, cells[2], rule, text, said)
			}
			if said := findingsOn(t, rule, name, miss, attributes, cells[4]); said != nil {
				t.Errorf("%s {%s}: %q", name, miss, said)
			}
		}
	}
	catalog := spec.NewCatalog()
	for _, name := range append(catalog.Names(), "Custom::S3AutoDeleteObjects", "Custom::DynamoDBReplica") {
		for _, h := range catalog.Lookup(name).Harms {
			start, _, _ := strings.Cut(h.Says, "{")
			if limit := nameLimit.FindStringSubmatch(h.Says); limit != nil {
				checkNameLimit(t, name, h.Path[0], limit[1])
			} else if h.Source.Document == "" || !slices.ContainsFunc(hits[name], func(c hit) bool {
				return strings.Contains(strings.ToLower(c.message), strings.ToLower(start)) && (h.Path == nil || strings.Contains(c.properties, h.Path[0]))
			}) {
				t.Errorf("%s %s: %q has no case, or no source", name, h.Path, h.Says)
			}
		}
	}
}

var nameLimit = regexp.MustCompile(`^the name may have (\d+) characters`)

func checkNameLimit(t *testing.T, name, property, limit string) {
	t.Helper()
	most, _ := strconv.Atoi(limit)
	for length, want := range map[int]int{most: 0, most + 1: 1} {
		if said := findingsOn(t, "update-fails", name, "+"+property+": "+strings.Repeat("n", length), "", ""); len(said) != want {
			t.Errorf("%s, a name of %d characters: %q", name, length, said)
		}
	}
}

// heldCases has a resource A and another, B, with which it clashes. The cells are the type, the severity, A's properties, and B's in a clash and in a near miss.
const heldCases = `
CloudFront::Distribution | error | DistributionConfig: {Aliases: [a, b]} | DistributionConfig: {Aliases: [b, c]} | DistributionConfig: {Aliases: [c]}
CloudFront::CachePolicy | error | CachePolicyConfig: {Name: a} | CachePolicyConfig: {Name: a} | CachePolicyConfig: {Name: b}
ApiGateway::ApiKey | warning | Name: a, Value: v | Name: a | Name: b
ElasticLoadBalancingV2::Listener | error | LoadBalancerArn: a, DefaultActions: [{TargetGroupArn: g}] | LoadBalancerArn: b, DefaultActions: [{ForwardConfig: {TargetGroups: [{TargetGroupArn: g}]}}] | LoadBalancerArn: a, DefaultActions: [{TargetGroupArn: g}]
ElasticLoadBalancingV2::ListenerRule | error | ListenerArn: a, Priority: 1 | ListenerArn: a, Priority: 1 | ListenerArn: b, Priority: 1
EC2::VolumeAttachment | error | VolumeId: v, InstanceId: a | VolumeId: v, InstanceId: b | VolumeId: w, InstanceId: a
EC2::Instance | error | NetworkInterfaces: [{NetworkInterfaceId: n}] | NetworkInterfaces: [{NetworkInterfaceId: n}] | NetworkInterfaces: [{SubnetId: n}]
EC2::NatGateway | error | AllocationId: a | AllocationId: a | AllocationId: b
EFS::MountTarget | error | FileSystemId: f, SubnetId: s | FileSystemId: f, SubnetId: s | FileSystemId: g, SubnetId: s
EC2::Subnet | error | VpcId: v, CidrBlock: 10.0.0.0/23 | VpcId: v, CidrBlock: 10.0.1.0/24 | VpcId: v, CidrBlock: 10.0.2.0/24
ApiGateway::Resource | error | ParentId: p, PathPart: "{a}" | ParentId: p, PathPart: "{b}" | ParentId: p, PathPart: b
Cognito::UserPoolDomain | error | UserPoolId: p, Domain: a | UserPoolId: p, Domain: b | UserPoolId: p, Domain: b, CustomDomainConfig: c
Route53::RecordSet | error | HostedZoneId: z, Name: a., Type: A | HostedZoneId: z, Name: a, Type: CNAME | HostedZoneId: z, Name: a, Type: AAAA
Route53::RecordSetGroup | error | RecordSets: [{Name: a, Type: A, SetIdentifier: x}] | RecordSets: [{Name: a, Type: A}] | RecordSets: [{Name: a, Type: A, SetIdentifier: w}]
`

func TestWhatOnlyOneResourceCanHold(t *testing.T) {
	t.Parallel()
	for line := range strings.Lines(strings.TrimSpace(heldCases)) {
		cells := strings.Split(strings.TrimSpace(line), " | ")
		resource := func(id, properties string) string {
			return fmt.Sprintf("%s: {Type: AWS::%s, Properties: {%s}}, ", id, cells[0], properties)
		}
		for _, form := range []string{"«%s¦%s»", "%s«¦%s»", "«¦%s%s»"} { // old and new, kept and new, new and new
			for properties, want := range map[string]string{cells[3]: cells[1], cells[4]: ""} {
				text := "Resources: {" + fmt.Sprintf(form, resource("A", cells[2]), resource("B", properties)) + "}"
				result, err := parseCase(text).check(t)
				failures := slices.DeleteFunc(result.Findings, func(f checker.Finding) bool { return f.Rule != "update-fails" })
				if err != nil || len(failures) > 1 || string(append(failures, checker.Finding{})[0].Severity) != want {
					t.Errorf("%s: %v, %+v; want %q", text, err, failures, want)
				}
			}
		}
	}
}
