package spec

func init() {
	register("Redshift RedshiftServerless", func(s *service) {
		s.stores("Cluster", Store{Noun: "cluster", Durable: true, Snapshots: true})
		s.stores("RedshiftServerless::Namespace", Store{Noun: "namespace", Durable: true})
		s.edits(
			row{types: "RedshiftServerless::Namespace", paths: "Tags", source: registry},
		)
	})
}
