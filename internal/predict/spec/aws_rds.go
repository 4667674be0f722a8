package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

// rdsHandler is the code that CloudFormation runs for RDS's types, as it was in July 2025.
var rdsHandler = Source{
	"AWS's resource provider for RDS",
	"https://github.com/aws-cloudformation/aws-cloudformation-resource-providers-rds",
}

func init() {
	register("RDS", func(s *service) {
		s.stores("DBInstance", reference, Store{Noun: "instance", Durable: true, Snapshots: true, SnapshotByDefault: true,
			Shares:   []string{"DBClusterIdentifier", "SourceDBInstanceIdentifier", "SourceDBClusterIdentifier"},
			Restores: []string{"RestoreTime", "UseLatestRestorableTime"}})
		s.stores("DBCluster", reference, Store{Noun: "cluster", Durable: true, Snapshots: true, SnapshotByDefault: true, Shares: []string{"ReplicationSourceIdentifier"}})
		s.protectedBy("DBInstance DBCluster GlobalCluster", "DeletionProtection", reference)
		s.edits(
			row{types: "DBInstance", paths: "AutoMinorVersionUpgrade BackupRetentionPeriod DBParameterGroupName MultiAZ PreferredMaintenanceWindow StorageType Port", source: rdsHandler, verdict: inPlace},
			row{types: "DBInstance DBCluster", paths: "Engine", source: rdsHandler, decide: engine,
				verdict: replaces.because("it is compared letter for letter, and only aurora to aurora-mysql and some Oracle editions change in place")},
			row{types: "DBInstance", paths: "AvailabilityZone", source: rdsHandler, verdict: replaces.because("it is changed in place only by removing it with MultiAZ true"),
				decide: func(e Edit) Verdict {
					if e.New.Parts() != nil {
						return replaces
					}
					return replacesUnlessTrue(e.After("MultiAZ"))
				}},
			row{types: "DBInstance", paths: "PerformanceInsightsKMSKeyId", source: rdsHandler, verdict: replaces.because("the key cannot change once it is set"),
				decide: func(e Edit) Verdict { return replacesIf(e.Old.Parts() != nil) }},
			row{types: "DBInstance", paths: "DBSnapshotIdentifier DBClusterSnapshotIdentifier RestoreTime SourceDBInstanceAutomatedBackupsArn SourceDbiResourceId UseLatestRestorableTime",
				source: rdsHandler, verdict: replaces.because("setting or changing a restore source builds a new instance; removing it does not"),
				decide: func(e Edit) Verdict { return replacesIf(e.New.Parts() != nil && e.New.Str() != "false") }},
			row{types: "DBInstance", paths: "SourceDBInstanceIdentifier SourceDBClusterIdentifier", source: rdsHandler,
				verdict: replaces.because("only removing it, which promotes the replica, is done in place"),
				decide:  func(e Edit) Verdict { return replacesIf(e.New.Parts() != nil) }},
			row{types: "DBInstance", paths: "AllocatedStorage", source: rdsHandler, verdict: Verdict{Effect: Refused, Why: "storage cannot shrink"},
				decide: func(e Edit) Verdict {
					v := shrinks(e).advising("Keep the larger size. A smaller instance has to be a new one, with the data copied over: a forced replacement starts empty.")
					// With autoscaling, or in a cluster, the number is not the size in use.
					v.Unsure = e.After("MaxAllocatedStorage") != nil || e.After("DBClusterIdentifier") != nil
					return v
				}},
			row{types: "DBCluster", paths: "GlobalClusterIdentifier", source: rdsHandler, verdict: replaces.because("only leaving a global cluster is done in place"),
				decide: func(e Edit) Verdict { return replacesIf(e.New.Parts() != nil || e.Old.Parts() == nil) }},
			row{types: "DBCluster", paths: "SnapshotIdentifier", source: userGuide, verdict: replaces.because("the new cluster holds only that snapshot, or nothing if it is removed")},
			row{types: "DBCluster", paths: "MasterUsername", source: reportedAt("https://github.com/aws/aws-cdk/issues/13891"), verdict: mayReplace.because("it replaced the cluster in 2021, and AWS now calls it conditional without giving the rule")},
			row{types: "DBCluster", paths: "WithExpressConfiguration", source: registry, verdict: mayReplace.because("it is a choice made at creation that the registry does not list as create-only")},
		)
		s.stores("DBSnapshot ClusterSnapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.nameLimit("DBInstance", "DBInstanceIdentifier", 63, registry)
		s.nameLimit("DBCluster", "DBClusterIdentifier", 63, registry)
		s.harms(Expires,
			harm{types: "DBCluster", paths: "BackupRetentionPeriod", absent: "1", when: lowered("days"), source: rdsHandler, says: olderBackups},
			harm{types: "DBInstance", paths: "BackupRetentionPeriod", removal: changesNothing, when: cut("days").provided(standsAlone), source: rdsHandler, says: olderBackups},
		)
		s.harms(Unprotects,
			harm{types: "DBInstance", paths: "BackupRetentionPeriod", removal: changesNothing, when: becomes("0").provided(standsAlone), source: api("rds-2014-10-31", "ModifyDBInstance"), says: "no longer be backed up"},
			harm{types: "DBInstance", paths: "MultiAZ", absent: "false", removal: changesNothing, when: becomes("false"), source: rdsHandler, says: "lose its standby"},
			harm{types: "DBInstance", paths: "AutomaticBackupReplicationRegion", when: removed, source: rdsHandler, says: "no longer copy its backups to another region"},
		)
		s.harms(Interrupts,
			harm{types: "DBInstance", paths: "DBInstanceClass", when: outage, source: api("rds-2014-10-31", "ModifyDBInstance"), says: "have an outage{}"},
			harm{types: "DBInstance", paths: "EngineVersion", when: direction(outage).provided(standsAlone), source: api("rds-2014-10-31", "ModifyDBInstance"), says: "have an outage{}"},
			harm{types: "DBInstance", paths: "Port", when: holds(movesPort), source: api("rds-2014-10-31", "ModifyDBInstance"), says: "restart, whatever ApplyImmediately says"},
			harm{types: "DBInstance", paths: "DBParameterGroupName", source: rdsHandler, unsure: true, says: "reboot, to take its new parameters"},
			harm{types: "DBParameterGroup", paths: "Parameters", source: rdsHandler, unsure: true, weight: Slight, says: "need its instances to reboot, if the parameter is static"},
			harm{types: "DBInstance", paths: "BackupRetentionPeriod", removal: changesNothing, source: api("rds-2014-10-31", "ModifyDBInstance"), says: "pause its I/O while backups are switched on or off",
				when: holds(func(e Edit) bool { return (e.Old.Str() == "0") != (e.New.Str() == "0") && standsAlone(e) })},
			harm{types: "DBCluster", paths: "EngineVersion", removal: changesNothing, source: api("rds-2014-10-31", "ModifyDBCluster"), says: "have an outage while it is upgraded"},
		)
		s.harms(Fails,
			harm{types: "DBInstance", paths: "EngineVersion", when: direction(majorUpgrade).provided(standsAlone), source: rdsHandler,
				says: "a new major version has to be allowed", advice: "Add AllowMajorVersionUpgrade: true, and take a snapshot first."},
			harm{types: "DBInstance DBCluster", paths: "EngineVersion", when: direction(downgraded).provided(func(e Edit) bool { return e.Type() != "AWS::RDS::DBInstance" || standsAlone(e) }), source: reportedAt("https://github.com/hashicorp/terraform/issues/22462"),
				says: noDowngrade, advice: "Keep the version. To go back, restore a snapshot from before the upgrade."},
			harm{types: "DBInstance", paths: "EngineVersion", when: direction(changed).provided(isMember), source: reportedAt("https://github.com/aws/aws-cdk/issues/21899"), unsure: true,
				says: "a member takes its version from its cluster", advice: "Set EngineVersion on the cluster alone."},
			harm{types: "DBInstance DBCluster", paths: "EngineLifecycleSupport", source: rdsHandler, unsure: true, says: "it is chosen when the database is created", advice: "Keep it as it was."},
			harm{types: "DBSubnetGroup", paths: "SubnetIds", when: changesVPC, source: reportedAt("https://github.com/aws/aws-cdk/issues/28369"), says: "a subnet group cannot move to another VPC",
				advice: "Add a second group. Pointing a database at it replaces the database."},
		)
		s.harms(Exposes, publicDatabase("DBInstance DBCluster"))
	})
}

func engine(e Edit) Verdict {
	step := e.Old.Str() + ">" + e.New.Str()
	oracle := []string{"oracle-se>oracle-se2", "oracle-se1>oracle-se2", "oracle-ee>oracle-ee-cdb", "oracle-se2>oracle-se2-cdb", "oracle-ee-cdb>oracle-ee-cdb", "oracle-se2-cdb>oracle-se2-cdb"}
	isInstance := e.Type() == "AWS::RDS::DBInstance"
	if e.Old != nil && e.New != nil && (e.Old.Has(value.HasUnknown) || e.New.Has(value.HasUnknown)) || isInstance && e.Old == nil && strings.HasSuffix(strings.ToLower(step), "-cdb") {
		return mayReplace
	}
	return replacesIf(step != "aurora>aurora-mysql" && (!isInstance || !slices.Contains(oracle, strings.ToLower(step))))
}

const (
	olderBackups = "lose backups older than {the new period}"
	noDowngrade  = "an engine's version cannot go down"
)

func isMember(e Edit) bool { return e.After("DBClusterIdentifier").Parts() != nil }

func standsAlone(e Edit) bool { return !isMember(e) }

// outage says when an instance stops. One member of a cluster is only a restart, if another stays as it is.
func outage(e Edit) Hit {
	hit := Hit{Found: e.New != nil, Amount: " now"}
	if strings.EqualFold(e.After("ApplyImmediately").Str(), "false") {
		hit.Amount = " in its next maintenance window"
	}
	if isMember(e) && slices.ContainsFunc(e.Others(e.Type()), func(other Resource) bool {
		return other.After("DBClusterIdentifier").Same(e.After("DBClusterIdentifier")) && !slices.Contains(other.Edited(), "DBInstanceClass") && other.Stays()
	}) {
		hit.Weight = Slight
	} else if isMember(e) {
		hit.Amount += ", with no other member of its cluster to fail over to"
	}
	return hit
}

func majorUpgrade(e Edit) Hit {
	before, after := versions(e)
	steps, engine := 2, strings.ToLower(e.After("Engine").Str())
	if engine == "postgres" && len(after) > 0 && after[0] >= 10 {
		steps = 1
	}
	steps, allowed := min(steps, len(after)), e.After("AllowMajorVersionUpgrade")
	return Hit{
		Found:  slices.Compare(after[:steps], before[:steps]) > 0 && !allowed.True() && slices.Contains([]string{"postgres", "mysql", "mariadb"}, engine),
		Unsure: allowed.Has(value.HasUnknown),
	}
}

func changesVPC(e Edit) Hit {
	network := func(subnets *value.Value, read func(Resource, ...string) *value.Value) *value.Value {
		for _, id := range subnets.Each() {
			if subnet := e.Target(id); subnet != nil {
				return read(subnet, "VpcId")
			}
		}
		return nil
	}
	before, after := network(e.Old, Resource.Before), network(e.New, Resource.After)
	differ, unsure := e.Differ(before, after)
	return Hit{Found: before != nil && after != nil && differ, Unsure: unsure}
}

// movesPort passes over an engine's default port that is only written out.
func movesPort(e Edit) bool {
	return e.New != nil && standsAlone(e) && (e.Old != nil || !slices.Contains([]string{"3306", "5432", "1521", "1433"}, e.New.Str()))
}
