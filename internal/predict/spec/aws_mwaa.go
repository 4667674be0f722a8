package spec

func init() {
	register("MWAA", func(s *service) {
		s.stores("Environment", inferred, Store{Noun: "environment"})
		s.harms(Interrupts, harm{
			types:  "Environment",
			when:   whenever(func(e Edit) bool { return editsOtherThan(e, "Tags") }),
			says:   "be interrupted while it is updated",
			source: userGuide,
		})
	})
}
