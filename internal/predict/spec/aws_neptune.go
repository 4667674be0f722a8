package spec

func init() {
	register("Neptune NeptuneGraph", func(s *service) {
		s.stores("DBCluster", Store{Noun: "cluster", Durable: true, Snapshots: true})
		s.stores("NeptuneGraph::Graph", Store{Noun: "database", Durable: true})
		s.protectedBy("DBCluster NeptuneGraph::Graph", "DeletionProtection")
		s.holdNoData("DBInstance")
		s.edits(
			row{types: "DBInstance", paths: "AutoMinorVersionUpgrade DBParameterGroupName PreferredMaintenanceWindow", source: registry,
				verdict: mayReplace.because("AWS calls it conditional without giving the rule; the data is in the cluster")},
			row{types: "NeptuneGraph::Graph", paths: "ProvisionedMemory ImportTask", source: registry, verdict: mayReplace.because("AWS gives no rule for when a graph is rebuilt")},
		)
	})
}
