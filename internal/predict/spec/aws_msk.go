package spec

func init() {
	register("MSK", func(s *service) {
		s.stores("Cluster ServerlessCluster", Store{Noun: "cluster", Durable: true})
		s.namedBy("Cluster", "ClusterName")
	})
}
