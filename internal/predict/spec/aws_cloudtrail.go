package spec

func init() {
	register("CloudTrail", func(s *service) {
		s.stores("EventDataStore", reference, Store{Noun: "data store", Durable: true})
		s.protectedBy("EventDataStore", "TerminationProtectionEnabled", reference)
		s.protectedBy("Dashboard", "TerminationProtectionEnabled", reference)
		s.harms(Expires, harm{
			types:   "EventDataStore",
			paths:   "RetentionPeriod",
			absent:  "366",
			removal: mayReset,
			when:    lowered("days"),
			says:    "lose events older than {the new period}",
			source:  api("cloudtrail-2013-11-01", "UpdateEventDataStore"),
		})
		s.harms(Fails, harm{
			types:  "EventDataStore",
			paths:  "KmsKeyId",
			when:   whenever(func(e Edit) bool { return e.Old != nil }),
			says:   "a data store keeps the key that it was given",
			advice: "Keep the key, or add a second data store.",
			unsure: true,
			source: reference,
		})
		s.harms(Fails, harm{
			types:  "EventDataStore",
			paths:  "BillingMode",
			when:   whenever(leavesExtendablePricing),
			says:   "a data store cannot go from extendable to fixed retention pricing",
			advice: "Keep the billing mode, or add a second data store.",
			source: api("cloudtrail-2013-11-01", "UpdateEventDataStore"),
		})
		s.namedBy("EventDataStore", "Name", api("cloudtrail-2013-11-01", "CreateEventDataStore"))
	})
}

func leavesExtendablePricing(e Edit) bool {
	return e.Old.Str() == "EXTENDABLE_RETENTION_PRICING" && e.New.Str() == "FIXED_RETENTION_PRICING"
}
