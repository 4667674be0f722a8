package spec

func init() {
	register("IoTAnalytics", func(s *service) {
		s.stores("Datastore", reference, Store{Noun: "data store", Durable: true})
		s.harms(Expires, harm{
			types:  "Datastore",
			paths:  "RetentionPeriod/NumberOfDays",
			absent: forEver,
			when:   lowered("days"),
			says:   "lose messages older than {the new period}",
			source: inferred,
		})
	})
}
