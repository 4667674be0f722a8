package spec

func init() {
	register("IoTAnalytics", func(s *service) {
		s.stores("Datastore", Store{Noun: "data store", Durable: true})
	})
}
