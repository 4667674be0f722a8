package spec

func init() {
	register("CloudHSM", func(s *service) {
		s.stores("Cluster", reference, Store{Noun: "cluster", Durable: true})
	})
}
