package spec

func init() {
	register("Timestream", func(s *service) {
		s.stores("Table", Store{Noun: "table", Durable: true})
		s.stores("InfluxDBCluster", Store{Noun: "cluster", Durable: true})
		s.stores("Database InfluxDBInstance", Store{Noun: "database", Durable: true})
		s.edits(
			row{types: "InfluxDBCluster InfluxDBInstance", paths: "KmsKeyId", source: registry,
				verdict: mayReplace.because("the key is chosen at creation, though the registry does not list it as create-only")},
		)
	})
}
