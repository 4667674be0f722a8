package spec

func init() {
	register("Logs", func(s *service) {
		s.stores("LogGroup", Store{Noun: "log group"})
		s.protectedBy("LogGroup", "DeletionProtectionEnabled")
	})
}
