package spec

func init() {
	register("HealthLake", func(s *service) {
		s.stores("FHIRDatastore", reference, Store{Noun: "data store", Durable: true})
	})
}
