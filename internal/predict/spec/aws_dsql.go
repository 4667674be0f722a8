package spec

func init() {
	register("DSQL", func(s *service) {
		s.stores("Cluster", reference, Store{Noun: "cluster", Durable: true})
		s.protectedBy("Cluster", "DeletionProtectionEnabled", reference)
	})
}
