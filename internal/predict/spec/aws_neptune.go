package spec

func init() {
	register("Neptune NeptuneGraph", func(s *service) {
		s.stores("DBCluster", reference, Store{Noun: "cluster", Durable: true, Snapshots: true})
		s.stores("NeptuneGraph::Graph", reference, Store{Noun: "database", Durable: true})
		s.protectedBy("DBCluster NeptuneGraph::Graph", "DeletionProtection", reference)
		s.storesNothing("DBInstance", inferred)
		s.edits(
			row{
				types: "DBInstance",
				paths: "AutoMinorVersionUpgrade DBParameterGroupName PreferredMaintenanceWindow",
				verdict: mayReplace.because(
					"AWS calls it conditional without giving the rule; the data is in the cluster"),
				source: registry,
			},
			row{
				types:   "NeptuneGraph::Graph",
				paths:   "ProvisionedMemory ImportTask",
				verdict: mayReplace.because("AWS gives no rule for when a graph is rebuilt"),
				source:  registry,
			},
		)
		s.stores("NeptuneGraph::GraphSnapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.protectedBy("GlobalCluster", "DeletionProtection", reference)
		s.harms(Expires, harm{
			types:  "DBCluster",
			paths:  "BackupRetentionPeriod",
			when:   lowered("days"),
			says:   olderBackups,
			source: inferred,
		})
		s.harms(Interrupts, harm{
			types:  "DBInstance",
			paths:  "DBInstanceClass",
			says:   "stop serving while it is resized",
			source: userGuide,
		})
		s.harms(Exposes, publicDatabase("DBInstance"))
	})
}
