package spec

func init() {
	register("DocDB DocDBElastic", func(s *service) {
		s.stores("DBCluster", Store{Noun: "cluster", Durable: true, Snapshots: true})
		s.stores("DocDBElastic::Cluster", Store{Noun: "cluster", Durable: true})
		s.protectedBy("DBCluster GlobalCluster", "DeletionProtection")
		s.namedBy("DBCluster", "DBClusterIdentifier")
		s.holdNoData("DBInstance")
		s.edits(
			row{types: "DBCluster", paths: "EngineVersion", source: registry},
		)
		s.stores("DocDBElastic::ClusterSnapshot", Store{Noun: "snapshot", Durable: true})
		s.harms(Expires, harm{types: "DBCluster DocDBElastic::Cluster", paths: "BackupRetentionPeriod", when: lowered("days"), source: inferred, says: olderBackups})
	})
}
