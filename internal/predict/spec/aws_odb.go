package spec

func init() {
	register("ODB", func(s *service) {
		s.stores("AutonomousDatabase", Store{Noun: "database", Durable: true})
		s.stores("CloudVmCluster CloudAutonomousVmCluster", Store{Noun: "cluster"})
	})
}
