package spec

func init() {
	register("MemoryDB", func(s *service) {
		s.stores("Cluster", Store{Noun: "cluster", Durable: true})
	})
}
