package spec

import (
	"slices"
	"strings"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("RDS", func(s *service) {
		s.stores("DBInstance", Store{Noun: "instance", Durable: true, Snapshots: true, SnapshotByDefault: true,
			Shares:   []string{"DBClusterIdentifier", "SourceDBInstanceIdentifier", "SourceDBClusterIdentifier"},
			Restores: []string{"RestoreTime", "UseLatestRestorableTime"}})
		s.stores("DBCluster", Store{Noun: "cluster", Durable: true, Snapshots: true, SnapshotByDefault: true, Shares: []string{"ReplicationSourceIdentifier"}})
		s.protectedBy("DBInstance DBCluster GlobalCluster", "DeletionProtection")
		s.edits(
			row{types: "DBInstance", paths: "AutoMinorVersionUpgrade BackupRetentionPeriod DBParameterGroupName MultiAZ PreferredMaintenanceWindow StorageType Port", source: rdsHandler},
			row{types: "DBInstance DBCluster", paths: "Engine", source: rdsHandler, decide: engine,
				verdict: replaces.because("only aurora to aurora-mysql and some Oracle editions change in place")},
			row{types: "DBInstance", paths: "AvailabilityZone", source: rdsHandler, verdict: replaces.because("it is changed in place only by removing it with MultiAZ true"),
				decide: func(e Edit) Verdict {
					if e.New != nil {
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
			row{types: "DBInstance", paths: "AllocatedStorage", source: userGuide, verdict: Verdict{Effect: Refused, Why: "storage cannot shrink"},
				decide: func(e Edit) Verdict {
					v := shrinks(e).advising("Keep the larger size. A smaller instance has to be a new one, with the data copied over: a forced replacement starts empty.")
					// With autoscaling, or in a cluster, the number is not the size in use.
					v.Unsure = e.After("MaxAllocatedStorage") != nil || e.After("DBClusterIdentifier") != nil
					return v
				}},
			row{types: "DBCluster", paths: "GlobalClusterIdentifier", source: rdsHandler, verdict: replaces.because("only leaving a global cluster is done in place"),
				decide: func(e Edit) Verdict { return replacesIf(e.New.Parts() != nil) }},
			row{types: "DBCluster", paths: "SnapshotIdentifier", source: userGuide, verdict: replaces.because("the new cluster holds only that snapshot, or nothing if it is removed")},
			row{types: "DBCluster", paths: "MasterUsername", source: reports, verdict: mayReplace.because("it replaced the cluster in 2021, and AWS now calls it conditional without giving the rule")},
			row{types: "DBCluster", paths: "WithExpressConfiguration", source: registry, verdict: mayReplace.because("it is a choice made at creation that the registry does not list as create-only")},
		)
	})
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
