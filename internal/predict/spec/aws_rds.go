package spec

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func databaseRows() []row {
	const instance, cluster = "AWS::RDS::DBInstance", "AWS::RDS::DBCluster"
	return []row{
		{types: instance, paths: "AutoMinorVersionUpgrade BackupRetentionPeriod DBParameterGroupName MultiAZ PreferredMaintenanceWindow StorageType Port", source: rdsHandler},
		{types: instance + " " + cluster, paths: "Engine", source: rdsHandler, decide: engine,
			verdict: replaces.because("only aurora to aurora-mysql and some Oracle editions change in place")},
		{types: instance, paths: "AvailabilityZone", source: rdsHandler, verdict: replaces.because("it is changed in place only by removing it with MultiAZ true"),
			decide: func(e Edit) Verdict {
				if e.New != nil {
					return replaces
				}
				return replacesUnlessTrue(e.After("MultiAZ"))
			}},
		{types: instance, paths: "PerformanceInsightsKMSKeyId", source: rdsHandler, verdict: replaces.because("the key cannot change once it is set"),
			decide: func(e Edit) Verdict { return replacesIf(e.Old.Parts() != nil) }},
		{types: instance, paths: "DBSnapshotIdentifier DBClusterSnapshotIdentifier RestoreTime SourceDBInstanceAutomatedBackupsArn SourceDbiResourceId UseLatestRestorableTime",
			source: rdsHandler, verdict: replaces.because("setting or changing a restore source builds a new instance; removing it does not"),
			decide: func(e Edit) Verdict { return replacesIf(e.New.Parts() != nil && e.New.Str() != "false") }},
		{types: instance, paths: "SourceDBInstanceIdentifier SourceDBClusterIdentifier", source: rdsHandler,
			verdict: replaces.because("only removing it, which promotes the replica, is done in place"),
			decide:  func(e Edit) Verdict { return replacesIf(e.New.Parts() != nil) }},
		{types: instance, paths: "AllocatedStorage", source: userGuide, verdict: Verdict{Effect: Refused, Why: "storage cannot shrink"},
			decide: func(e Edit) Verdict {
				v := shrinks(e).advising("Keep the larger size. A smaller instance has to be a new one, with the data copied over: a forced replacement starts empty.")
				// With autoscaling, or in a cluster, the number is not the size in use.
				v.Unsure = e.After("MaxAllocatedStorage") != nil || e.After("DBClusterIdentifier") != nil
				return v
			}},
		{types: cluster, paths: "GlobalClusterIdentifier", source: rdsHandler, verdict: replaces.because("only leaving a global cluster is done in place"),
			decide: func(e Edit) Verdict { return replacesIf(e.New.Parts() != nil) }},
		{types: cluster, paths: "SnapshotIdentifier", source: userGuide, verdict: replaces.because("the new cluster holds only that snapshot, or nothing if it is removed")},
		{types: cluster, paths: "MasterUsername", source: reports, verdict: mayReplace.because("it replaced the cluster in 2021, and AWS now calls it conditional without giving the rule")},
		{types: cluster, paths: "WithExpressConfiguration", source: registry, verdict: mayReplace.because("it is a choice made at creation that the registry does not list as create-only")},
		{types: "AWS::DocDB::DBCluster", paths: "EngineVersion", source: registry},
		{types: "AWS::Neptune::DBInstance", paths: "AutoMinorVersionUpgrade DBParameterGroupName PreferredMaintenanceWindow", source: registry,
			verdict: mayReplace.because("AWS calls it conditional without giving the rule; the data is in the cluster")},
		{types: "AWS::NeptuneGraph::Graph", paths: "ProvisionedMemory ImportTask", source: registry, verdict: mayReplace.because("AWS gives no rule for when a graph is rebuilt")},
		{types: "AWS::Cassandra::Keyspace", paths: "ReplicationSpecification", source: registry},
		{types: "AWS::Cassandra::Table", paths: "RegularColumns", source: userGuide, decide: regularColumns,
			verdict: mayReplace.because("columns can be added in place, and AWS gives no rule for removing or retyping one")},
		{types: "AWS::RedshiftServerless::Namespace", paths: "Tags", source: registry},
		{types: "AWS::Timestream::InfluxDBCluster AWS::Timestream::InfluxDBInstance", paths: "KmsKeyId", source: registry,
			verdict: mayReplace.because("the key is chosen at creation, though the registry does not list it as create-only")},
	}
}

func engine(e Edit) Verdict {
	from, to := strings.ToLower(e.Old.Str()), strings.ToLower(e.New.Str())
	upgrades := []string{"aurora>aurora-mysql", "oracle-se>oracle-se2", "oracle-se1>oracle-se2", "oracle-ee>oracle-ee-cdb", "oracle-se2>oracle-se2-cdb"}
	switch {
	case e.Old == nil || e.New == nil:
		return mayReplace.because("an engine that is left out comes from the snapshot or source, and may be the same")
	case e.Old.Has(value.HasUnknown) || e.New.Has(value.HasUnknown):
		return mayReplace
	}
	return replacesIf(from != to && !slices.Contains(upgrades, from+">"+to))
}

// shrinks refuses a number that is known to go down.
func shrinks(e Edit) Verdict {
	before, oldErr := strconv.Atoi(e.Old.Str())
	after, newErr := strconv.Atoi(e.New.Str())
	if oldErr == nil && newErr == nil && after < before {
		return Verdict{Effect: Refused}
	}
	return inPlace
}

func regularColumns(e Edit) Verdict {
	before, oldKnown := byKey(e.Old, "ColumnName")
	after, newKnown := byKey(e.New, "ColumnName")
	for name, column := range before {
		if differ, _ := e.Differ(column, after[name]); differ {
			return mayReplace
		}
	}
	if !oldKnown || !newKnown {
		return mayReplace
	}
	return inPlace
}
