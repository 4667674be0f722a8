package spec

func init() {
	register("Events Scheduler", func(s *service) {
		s.stores("Archive", reference, Store{Noun: "archive"})
		s.namedBy("Rule", "Name EventBusName?", inferred)
		s.edits(row{
			types:   "Rule",
			paths:   "EventBusName",
			verdict: mayReplace.because("a rule belongs to one bus, but a name and an ARN may mean the same one"),
			source:  registry,
		})
		s.harms(Expires, harm{
			types:  "Archive",
			paths:  "RetentionDays",
			absent: "0",
			when:   shortened("days"),
			says:   "lose events older than {the new period}",
			source: reference,
		})
		s.free("Rule", inferred)
	})
}
