package spec

func init() {
	register("MWAA", func(s *service) {
		s.stores("Environment", inferred, Store{Noun: "environment"})
		s.harms(Interrupts, harm{types: "Environment", source: userGuide, says: "be interrupted while it is updated", when: holds(func(e Edit) bool { return editedProperties(e, "Tags") != nil })})
	})
}
