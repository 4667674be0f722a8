package spec

func init() {
	register("Redshift RedshiftServerless", func(s *service) {
		s.stores("Cluster", reference, Store{Noun: "cluster", Durable: true, Snapshots: true})
		s.stores("RedshiftServerless::Namespace", reference, Store{
			Noun:          "namespace",
			Durable:       true,
			FinalSnapshot: "FinalSnapshotName",
		})
		s.edits(row{
			types:   "RedshiftServerless::Namespace",
			paths:   "Tags",
			verdict: inPlace,
			source:  registry,
		})
		s.stores("Snapshot RedshiftServerless::Snapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.nameLimit("Cluster", "ClusterIdentifier", 63, registry)
		s.harms(Expires, harm{
			types:   "Cluster",
			paths:   "AutomatedSnapshotRetentionPeriod",
			absent:  "1",
			removal: mayReset,
			when:    cut("days"),
			says:    "lose snapshots older than {the new period}",
			source:  api("redshift-2012-12-01", "ModifyCluster"),
		})
		s.harms(Unprotects,
			harm{
				types:  "Cluster",
				paths:  "AutomatedSnapshotRetentionPeriod",
				when:   becomes("0"),
				says:   "lose its automated snapshots, and take no more",
				source: api("redshift-2012-12-01", "ModifyCluster"),
			},
			harm{
				types:  "Cluster",
				paths:  "MultiAZ",
				absent: "false",
				when:   becomes("false"),
				says:   "lose its standby",
				source: inferred,
			},
		)
		s.harms(Exposes, publicDatabase("Cluster RedshiftServerless::Workgroup"))
	})
}
