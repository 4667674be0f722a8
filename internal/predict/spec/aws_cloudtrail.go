package spec

func init() {
	register("CloudTrail", func(s *service) {
		s.stores("EventDataStore", Store{Noun: "data store", Durable: true})
		s.protectedBy("EventDataStore", "TerminationProtectionEnabled")
	})
}
