package spec

func init() {
	register("Redshift RedshiftServerless", func(s *service) {
		s.stores("Cluster", Store{Noun: "cluster", Durable: true, Snapshots: true})
		s.stores("RedshiftServerless::Namespace", Store{Noun: "namespace", Durable: true, FinalSnapshot: "FinalSnapshotName"})
		s.edits(
			row{types: "RedshiftServerless::Namespace", paths: "Tags", source: registry},
		)
		s.stores("Snapshot RedshiftServerless::Snapshot", Store{Noun: "snapshot", Durable: true})
		s.nameLimit("Cluster", "ClusterIdentifier", 63, registry)
		s.harms(Expires, harm{types: "Cluster", paths: "AutomatedSnapshotRetentionPeriod", absent: "1", removal: mayReset, when: cut("days"), source: api, says: "lose snapshots older than {the new period}"})
		s.harms(Unprotects,
			harm{types: "Cluster", paths: "AutomatedSnapshotRetentionPeriod", when: becomes("0"), source: api, says: "lose its automated snapshots, and take no more"},
			harm{types: "Cluster", paths: "MultiAZ", absent: "false", when: becomes("false"), source: inferred, says: "lose its standby"},
		)
		s.harms(Exposes, publicDatabase("Cluster RedshiftServerless::Workgroup"))
	})
}
