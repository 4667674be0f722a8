package spec

func init() {
	register("DocDB DocDBElastic", func(s *service) {
		s.stores("DBCluster", reference, Store{Noun: "cluster", Durable: true, Snapshots: true})
		s.stores("DocDBElastic::Cluster", reference, Store{Noun: "cluster", Durable: true})
		s.protectedBy("DBCluster GlobalCluster", "DeletionProtection", reference)
		s.namedBy("DBCluster", "DBClusterIdentifier", api("docdb-2014-10-31", "CreateDBCluster"))
		s.storesNothing("DBInstance", inferred)
		s.edits(row{
			types:   "DBCluster",
			paths:   "EngineVersion",
			verdict: inPlace,
			source:  registry,
		})
		s.stores("DocDBElastic::ClusterSnapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.harms(Expires, harm{
			types:  "DBCluster DocDBElastic::Cluster",
			paths:  "BackupRetentionPeriod",
			when:   lowered("days"),
			says:   olderBackups,
			source: inferred,
		})
	})
}
