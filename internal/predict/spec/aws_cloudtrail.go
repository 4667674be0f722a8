package spec

func init() {
	register("CloudTrail", func(s *service) {
		s.stores("EventDataStore", reference, Store{Noun: "data store", Durable: true})
		s.protectedBy("EventDataStore", "TerminationProtectionEnabled", reference)
		s.protectedBy("Dashboard", "TerminationProtectionEnabled", reference)
		s.harms(Expires, harm{types: "EventDataStore", paths: "RetentionPeriod", absent: "366", removal: mayReset, when: lowered("days"), source: api("cloudtrail-2013-11-01", "UpdateEventDataStore"), says: "lose events older than {the new period}"})
		s.harms(Fails, harm{types: "EventDataStore", paths: "KmsKeyId", when: holds(func(e Edit) bool { return e.Old != nil }), source: reference, unsure: true,
			says: "a data store keeps the key that it was given", advice: "Keep the key, or add a second data store."})
	})
}
