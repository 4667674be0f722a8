package spec

func init() {
	register("CloudHSM", func(s *service) {
		s.stores("Cluster", Store{Noun: "cluster", Durable: true})
	})
}
