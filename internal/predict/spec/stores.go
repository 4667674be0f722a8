package spec

import (
	"strings"
	"sync"
)

// Store describes the data that a type holds.
type Store struct {
	// Noun is what a message calls one.
	Noun string
	// Durable is false for logs, queues, streams and caches.
	Durable bool
	// Snapshots is set if the Snapshot policy works on the type.
	Snapshots bool
	// Shares lists properties that, when set, make a resource a cluster member or
	// a replica, with no data of its own, unless one of Restores is set too.
	Shares, Restores []string
	// Note is a sentence on what deleting one does.
	Note string
}

// holdNoData are flagged as stateful upstream, but their data is in their cluster or their resources.
var holdNoData = []string{"AWS::DocDB::DBInstance", "AWS::Neptune::DBInstance", "AWS::CloudFormation::Stack"}

var stores = sync.OnceValue(func() map[string]Store {
	all := map[string]Store{}
	add := func(store Store, types string) {
		for name := range strings.FieldsSeq(types) {
			all["AWS::"+name] = store
		}
	}
	const mustBeEmpty = "If it is not empty, the delete fails and leaves it behind, outside the stack."
	add(Store{Noun: "instance", Durable: true, Snapshots: true,
		Shares:   []string{"DBClusterIdentifier", "SourceDBInstanceIdentifier", "SourceDBClusterIdentifier"},
		Restores: []string{"RestoreTime", "UseLatestRestorableTime"}}, "RDS::DBInstance")
	add(Store{Noun: "cluster", Durable: true, Snapshots: true, Shares: []string{"ReplicationSourceIdentifier"}}, "RDS::DBCluster")
	add(Store{Noun: "cluster", Durable: true, Snapshots: true}, "DocDB::DBCluster Neptune::DBCluster Redshift::Cluster")
	add(Store{Noun: "volume", Durable: true, Snapshots: true}, "EC2::Volume")
	add(Store{Noun: "cache", Snapshots: true}, "ElastiCache::CacheCluster ElastiCache::ReplicationGroup")
	add(Store{Noun: "bucket", Durable: true, Note: mustBeEmpty}, "S3::Bucket S3Express::DirectoryBucket S3Outposts::Bucket S3Tables::TableBucket S3Vectors::VectorBucket Lightsail::Bucket")
	add(Store{Noun: "repository", Durable: true, Note: "Unless EmptyOnDelete is set, the delete fails while it holds images, and leaves it behind."}, "ECR::Repository")
	add(Store{Noun: "vault", Durable: true, Note: mustBeEmpty}, "Backup::BackupVault Backup::LogicallyAirGappedBackupVault")
	add(Store{Noun: "key", Durable: true, Note: "The key stops working at once, and what it encrypted is unreadable for good once its waiting period ends."}, "KMS::Key")
	add(Store{Noun: "secret", Durable: true, Note: "CloudFormation deletes a secret with no recovery window."}, "SecretsManager::Secret")
	for noun, types := range map[string]string{
		"table":                 "DynamoDB::Table DynamoDB::GlobalTable Cassandra::Table Timestream::Table S3Tables::Table",
		"cluster":               "DocDBElastic::Cluster MemoryDB::Cluster MSK::Cluster MSK::ServerlessCluster DSQL::Cluster Timestream::InfluxDBCluster CloudHSM::Cluster",
		"database":              "Timestream::Database Timestream::InfluxDBInstance Lightsail::Database ODB::AutonomousDatabase NeptuneGraph::Graph",
		"keyspace":              "Cassandra::Keyspace",
		"namespace":             "RedshiftServerless::Namespace",
		"ledger":                "QLDB::Ledger",
		"file system":           "EFS::FileSystem FSx::FileSystem",
		"volume":                "FSx::Volume Lightsail::Disk",
		"domain":                "OpenSearchService::Domain Elasticsearch::Domain SDB::Domain CodeArtifact::Domain CustomerProfiles::Domain",
		"collection":            "OpenSearchServerless::Collection Rekognition::Collection",
		"index":                 "S3Vectors::Index Kendra::Index",
		"repository":            "ECR::PublicRepository CodeCommit::Repository CodeArtifact::Repository",
		"user pool":             "Cognito::UserPool",
		"directory":             "DirectoryService::MicrosoftAD DirectoryService::SimpleAD",
		"key":                   "PaymentCryptography::Key",
		"certificate authority": "ACMPCA::CertificateAuthority",
		"account":               "Organizations::Account",
		"hosted zone":           "Route53::HostedZone",
		"data store": `CloudTrail::EventDataStore HealthLake::FHIRDatastore HealthImaging::Datastore IoTAnalytics::Datastore
			Omics::SequenceStore Omics::ReferenceStore VerifiedPermissions::PolicyStore`,
	} {
		add(Store{Noun: noun, Durable: true}, types)
	}
	for noun, types := range map[string]string{
		"log group": "Logs::LogGroup",
		"queue":     "SQS::Queue",
		"stream":    "Kinesis::Stream KinesisVideo::Stream",
		"cache":     "ElastiCache::ServerlessCache",
		"broker":    "AmazonMQ::Broker",
		"archive":   "Events::Archive",
		"workspace": "APS::Workspace",
		"cluster":   "EMR::Cluster",
	} {
		add(Store{Noun: noun}, types)
	}
	return all
})

// Protection is the property that guards a resource of the type against deletion, or nil.
func (t *Type) Protection() Path {
	switch strings.TrimPrefix(t.Name, "AWS::") {
	case "RDS::DBInstance", "RDS::DBCluster", "RDS::GlobalCluster", "DocDB::DBCluster", "DocDB::GlobalCluster", "Neptune::DBCluster",
		"NeptuneGraph::Graph", "QLDB::Ledger", "EKS::Cluster", "Cognito::UserPool", "AutoScaling::AutoScalingGroup":
		return Path{"DeletionProtection"}
	case "VerifiedPermissions::PolicyStore":
		return Path{"DeletionProtection", "Mode"}
	case "DynamoDB::Table", "Logs::LogGroup", "DSQL::Cluster":
		return Path{"DeletionProtectionEnabled"}
	case "DynamoDB::GlobalTable":
		return Path{"Replicas", "*", "DeletionProtectionEnabled"}
	case "EC2::Instance":
		return Path{"DisableApiTermination"}
	case "NetworkFirewall::Firewall":
		return Path{"DeleteProtection"}
	case "CloudTrail::EventDataStore":
		return Path{"TerminationProtectionEnabled"}
	}
	return nil
}

// Protecting lists the values of such a property that switch protection on.
var Protecting = []string{"true", "True", "ACTIVE", "ENABLED", "prevent-all-deletion", "prevent-force-deletion"}
