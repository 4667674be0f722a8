package spec

func init() {
	register("HealthImaging", func(s *service) {
		s.stores("Datastore", reference, Store{Noun: "data store", Durable: true})
	})
}
