package spec

func init() {
	register("ODB", func(s *service) {
		s.stores("AutonomousDatabase", reference, Store{Noun: "database", Durable: true})
		s.stores("CloudVmCluster CloudAutonomousVmCluster", reference, Store{Noun: "cluster"})
	})
}
