package spec

func init() {
	register("Events", func(s *service) {
		s.stores("Archive", Store{Noun: "archive"})
		s.namedBy("Rule", "Name EventBusName?")
		s.edits(
			row{types: "Rule", paths: "EventBusName", source: registry, verdict: mayReplace.because("a rule belongs to one bus, but a name and an ARN may mean the same one")},
		)
	})
}
