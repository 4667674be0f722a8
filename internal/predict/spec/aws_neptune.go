package spec

func init() {
	register("Neptune NeptuneGraph", func(s *service) {
		s.stores("DBCluster", reference, Store{Noun: "cluster", Durable: true, Snapshots: true})
		s.stores("NeptuneGraph::Graph", reference, Store{Noun: "database", Durable: true})
		s.protectedBy("DBCluster NeptuneGraph::Graph", "DeletionProtection", reference)
		s.storesNothing("DBInstance", inferred)
		s.edits(
			row{types: "DBInstance", paths: "AutoMinorVersionUpgrade DBParameterGroupName PreferredMaintenanceWindow", source: registry,
				verdict: mayReplace.because("AWS calls it conditional without giving the rule; the data is in the cluster")},
			row{types: "NeptuneGraph::Graph", paths: "ProvisionedMemory ImportTask", source: registry, verdict: mayReplace.because("AWS gives no rule for when a graph is rebuilt")},
		)
		s.stores("NeptuneGraph::GraphSnapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.protectedBy("GlobalCluster", "DeletionProtection", reference)
		s.harms(Expires, harm{types: "DBCluster", paths: "BackupRetentionPeriod", when: lowered("days"), source: inferred, says: olderBackups})
		s.harms(Interrupts, harm{types: "DBInstance", paths: "DBInstanceClass", source: userGuide, says: "stop serving while it is resized"})
		s.harms(Exposes, publicDatabase("DBInstance"))
	})
}
