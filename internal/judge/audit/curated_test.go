package audit_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cfn-gate/cfn-gate/checker"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
)

// curatedCases has a line for each case of each curated rule that has cases: the
// types, what happens ("fails" and "fails?" are refusals), the properties, and any other attribute.
const curatedCases = `
RDS::DBInstance RDS::DBCluster | Replace | Engine: «mysql¦postgres»
RDS::DBInstance RDS::DBCluster | Modify | Engine: «aurora¦aurora-mysql»
RDS::DBInstance | Modify | Engine: «oracle-ee¦oracle-ee-cdb»
RDS::DBInstance RDS::DBCluster | Replace | Engine: «MySQL¦mysql»
RDS::DBInstance RDS::DBCluster | Replace | «¦Engine: mysql»
RDS::DBCluster | Replace | Engine: «oracle-ee¦oracle-ee-cdb»
RDS::DBInstance | Modify | MultiAZ: true, AvailabilityZone: «a¦""»
RDS::DBCluster | Replace | «¦GlobalClusterIdentifier: ""»
RDS::DBInstance | Replace | AvailabilityZone: «a¦b»
RDS::DBInstance | Replace | «AvailabilityZone: a¦MultiAZ: false»
RDS::DBInstance | Modify | «AvailabilityZone: a¦MultiAZ: true»
RDS::DBInstance | Modify | «¦PerformanceInsightsKMSKeyId: k»
RDS::DBInstance | Replace | PerformanceInsightsKMSKeyId: «k¦l»
RDS::DBInstance | Replace | «¦DBSnapshotIdentifier: s»
RDS::DBInstance | Replace | DBClusterSnapshotIdentifier: «s¦t»
RDS::DBInstance | Replace | «¦UseLatestRestorableTime: true»
RDS::DBInstance | Modify | «DBSnapshotIdentifier: s, RestoreTime: t, SourceDBInstanceAutomatedBackupsArn: a, SourceDbiResourceId: i¦»
RDS::DBInstance | Modify | «SourceDBInstanceIdentifier: s¦»
RDS::DBInstance | Replace | SourceDBClusterIdentifier: «s¦t»
RDS::DBInstance | fails | AllocatedStorage: «100¦50»
RDS::DBInstance | fails? | AllocatedStorage: «100¦50», MaxAllocatedStorage: 200
RDS::DBInstance | Modify | AllocatedStorage: «50¦100»
RDS::DBInstance | Replace | AllocatedStorage: «100¦50», DBName: «a¦b»
RDS::DBCluster | Modify | «GlobalClusterIdentifier: g¦»
RDS::DBCluster | Replace | «¦GlobalClusterIdentifier: g»
RDS::DBCluster | Replace | «SnapshotIdentifier: s¦»
Cassandra::Table | Modify | RegularColumns: [{ColumnName: a, ColumnType: int}«¦, {ColumnName: b, ColumnType: int}»]
Cassandra::Table | Replace? | RegularColumns: [{ColumnName: a, ColumnType: «int¦text»}]
DynamoDB::Table DynamoDB::GlobalTable | Replace | AttributeDefinitions: [{AttributeName: a, AttributeType: «S¦N»}]
DynamoDB::Table DynamoDB::GlobalTable | Modify | AttributeDefinitions: [«¦{AttributeName: b, AttributeType: N}, »{AttributeName: a, AttributeType: S}]
DynamoDB::Table DynamoDB::GlobalTable | Modify | GlobalSecondaryIndexes: [«¦{IndexName: b}, »{IndexName: a, ProvisionedThroughput: «1¦2»}]
DynamoDB::Table DynamoDB::GlobalTable | fails | GlobalSecondaryIndexes: [{IndexName: «a¦b»}]
DynamoDB::Table | fails? | GlobalSecondaryIndexes: [{IndexName: «a¦!Ref AWS::StackName»}]
DynamoDB::Table | fails | «¦GlobalSecondaryIndexes: [{IndexName: a}, {IndexName: b}]»
DynamoDB::Table DynamoDB::GlobalTable | fails | GlobalSecondaryIndexes: [{IndexName: a, Projection: {ProjectionType: «ALL¦KEYS_ONLY»}}]
DynamoDB::Table | fails | GlobalSecondaryIndexes: [{IndexName: a, KeySchema: [{AttributeName: «x¦y»}]}]
DynamoDB::Table | Modify | GlobalSecondaryIndexes: [{IndexName: a, Projection: {NonKeyAttributes: [«x, y¦y, x»]}}]
ElastiCache::ReplicationGroup | Replace | NumNodeGroups: «1¦2»
ElastiCache::ReplicationGroup | Modify | NumNodeGroups: «1¦2», NodeGroupConfiguration: [{Slots: «a¦b»}] | UpdatePolicy: {UseOnlineResharding: true}
ElastiCache::ReplicationGroup | Replace | «¦AuthToken: t»
ElastiCache::ReplicationGroup | Replace | «AuthToken: t¦UserGroupIds: [g]»
ElastiCache::ReplicationGroup | Replace? | «AuthToken: t¦»
ElastiCache::ReplicationGroup | Modify | AuthToken: «t¦u»
ElastiCache::CacheCluster | Replace | NumCacheNodes: «1¦2»
ElastiCache::CacheCluster | Modify | NumCacheNodes: «1¦2», PreferredAvailabilityZones: [a«¦, b»], AZMode: «a¦b»
ElastiCache::CacheCluster | Replace? | PreferredAvailabilityZone: «a¦b»
ElastiCache::CacheCluster | fails? | Engine: memcached, CacheNodeType: «a¦b»
ElastiCache::CacheCluster | Modify | Engine: redis, CacheNodeType: «a¦b»
OpenSearchService::Domain | Replace | EngineVersion: «a¦b»
OpenSearchService::Domain | Modify | EngineVersion: «a¦b» | UpdatePolicy: {EnableVersionUpgrade: true}
OpenSearchService::Domain | Replace? | EngineVersion: «a¦b» | UpdatePolicy: {EnableVersionUpgrade: !Ref AWS::StackName}
Elasticsearch::Domain | Replace | ElasticsearchVersion: «a¦b»
Elasticsearch::Domain | Modify | ElasticsearchVersion: «a¦b» | UpdatePolicy: {EnableVersionUpgrade: true}
OpenSearchService::Domain Elasticsearch::Domain | Replace | «VPCOptions: {SubnetIds: [a]}¦»
OpenSearchService::Domain Elasticsearch::Domain | Modify | VPCOptions: {SubnetIds: [«a¦b»]}
OpenSearchService::Domain Elasticsearch::Domain | Modify | «¦EncryptionAtRestOptions: {Enabled: true}»
OpenSearchService::Domain Elasticsearch::Domain | Replace | EncryptionAtRestOptions: {Enabled: true, KmsKeyId: «a¦b»}
OpenSearchService::Domain | Replace? | EncryptionAtRestOptions: {Enabled: «false¦true»}
OpenSearchService::Domain | Replace? | AdvancedSecurityOptions: {Enabled: «true¦false»}
Elasticsearch::Domain | Replace | AdvancedSecurityOptions: {Enabled: «false¦true»}
OpenSearchService::Domain Elasticsearch::Domain | Modify | AdvancedSecurityOptions: {Enabled: true, MasterUserOptions: «a¦b»}
Elasticsearch::Domain | Modify | NodeToNodeEncryptionOptions: {Enabled: «false¦true»}
EC2::Instance | Modify | BlockDeviceMappings: [{DeviceName: a, Ebs: {VolumeSize: 8, DeleteOnTermination: «true¦false»}}]
EC2::Instance | Replace | BlockDeviceMappings: [{DeviceName: a, Ebs: {VolumeSize: «8¦16»}}]
EC2::Instance | Replace | BlockDeviceMappings: [{DeviceName: a}«¦, {DeviceName: b}»]
EC2::Instance | Modify | Tenancy: «dedicated¦host»
EC2::Instance | Replace | Tenancy: «default¦host»
EC2::Volume | fails | Size: «100¦50»
EC2::Volume | Modify | Size: «50¦100»
EC2::VPC | Modify | InstanceTenancy: «dedicated¦default»
EC2::VPC | Replace | InstanceTenancy: «default¦dedicated»
EC2::Subnet | Modify | «¦Ipv6CidrBlock: a»
EC2::Subnet | Replace? | Ipv6CidrBlock: «a¦b»
AutoScaling::AutoScalingGroup | Modify | LaunchConfigurationName: «a¦b», VPCZoneIdentifier: [«a¦b»], MixedInstancesPolicy: «a¦b»
AutoScaling::AutoScalingGroup | Replace | LaunchTemplate: {Version: «1¦2»} | UpdatePolicy: {AutoScalingReplacingUpdate: {WillReplace: true}}
ElasticLoadBalancing::LoadBalancer | Modify | Subnets: [«a¦b»], AvailabilityZones: [«a¦b»]
ElasticLoadBalancing::LoadBalancer | Replace | «¦HealthCheck: {Target: t}»
EKS::Cluster | Modify | «¦KubernetesNetworkConfig: {ElasticLoadBalancing: {Enabled: true}}»
EKS::Cluster | Replace | KubernetesNetworkConfig: {IpFamily: «ipv4¦ipv6»}
EMR::Cluster | Modify | Instances: {CoreInstanceGroup: {InstanceCount: «2¦3»}, TerminationProtected: «false¦true»}
EMR::Cluster | Replace? | Instances: {Ec2KeyName: «a¦b»}
KMS::Key | fails | KeySpec: «RSA_2048¦RSA_4096», KeyUsage: «a¦b», Origin: «a¦b»
KMS::Key | fails? | «¦MultiRegion: false»
Cognito::UserPool | fails | «¦UsernameConfiguration: {CaseSensitive: false}»
Cognito::UserPool | fails | UsernameAttributes: [email«¦, phone_number»]
Cognito::UserPool | Modify | AliasAttributes: [«a, b¦b, a»]
Cognito::UserPool | Modify | Schema: [«¦{Name: b}, »{Name: a}]
Cognito::UserPool | fails | Schema: [{Name: a, Mutable: «true¦false»}]
Cognito::UserPool | fails | Schema: [{Name: a}«, {Name: b}¦»]
SSM::Document | Replace | Content: «a¦b», Attachments: «a¦b», DocumentFormat: «a¦b», Requires: «a¦b», TargetType: «a¦b»
SSM::Document | Modify | VersionName: «a¦b», UpdateMethod: NewVersion
`

// outcomeOf checks an edit to one resource, and sums up what happens.
func outcomeOf(t *testing.T, resourceType, properties, attributes string) string {
	t.Helper()
	result, err := parseCase(fmt.Sprintf("Resources: {A: {Type: %s, Properties: {%s }, %s}}", resourceType, properties, attributes)).check(t)
	if err != nil || len(result.Changes) != 1 {
		t.Fatalf("%s {%s}: %v, %+v", resourceType, properties, err, result)
	}
	for _, f := range result.Findings {
		if strings.Contains(f.Message, "cannot take this edit") {
			if lines := strings.Split(f.Message, "\n"); len(lines) < 3 {
				t.Errorf("%s {%s} is refused with no way out: %s", resourceType, properties, f.Message)
			}
			return map[checker.Severity]string{checker.Error: "fails", checker.Warning: "fails?"}[f.Severity]
		}
	}
	return strings.Fields(summarise(result.Changes[0]))[0]
}

func TestCuratedRules(t *testing.T) {
	t.Parallel()
	exercised := map[string]string{}
	for line := range strings.Lines(strings.TrimSpace(curatedCases)) {
		cells := append(strings.Split(strings.TrimSpace(line), " | "), "")
		for name := range strings.FieldsSeq(cells[0]) {
			if exercised["AWS::"+name] += cells[2]; outcomeOf(t, "AWS::"+name, cells[2], cells[3]) != cells[1] {
				t.Errorf("%s {%s}: got %s, want %s", name, cells[2], outcomeOf(t, "AWS::"+name, cells[2], cells[3]), cells[1])
			}
		}
	}
	catalog := spec.NewCatalog()
	for _, name := range catalog.Names() {
		for _, rule := range catalog.Lookup(name).Rules {
			switch {
			case !rule.Curated:
			case rule.Decide == nil:
				checkPlainRule(t, name, rule)
			case !strings.Contains(exercised[name], rule.Path[0]+":"):
				t.Errorf("the rule for %s %s has no case", name, rule.Path)
			}
		}
	}
}

// checkPlainRule holds a rule with no cases against an edit at its path, which shows that no generated fact overrules it.
func checkPlainRule(t *testing.T, name string, rule spec.Rule) {
	t.Helper()
	edit := "«a¦b»"
	for _, step := range slices.Backward(rule.Path) {
		if edit = "{" + step + ": " + edit + "}"; step == "*" {
			edit = "[" + edit[len("{*: "):len(edit)-1] + "]"
		}
	}
	want := map[spec.Effect]string{spec.InPlace: "Modify", spec.Replaces: "Replace", spec.Refused: "fails"}[rule.Effect]
	if rule.Unsure {
		want += "?"
	}
	if got := outcomeOf(t, name, edit[1:len(edit)-1], ""); got != want {
		t.Errorf("%s %s: got %s, want %s", name, rule.Path, got, want)
	}
}
