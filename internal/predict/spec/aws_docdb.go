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
	})
}
