package spec

func init() {
	register("APS", func(s *service) {
		s.stores("Workspace", reference, Store{Noun: "workspace"})
		s.harms(Expires, harm{
			types:  "Workspace",
			paths:  "WorkspaceConfiguration/RetentionPeriodInDays",
			when:   lowered("days"),
			says:   "lose metrics older than {the new period}",
			source: inferred,
		})
	})
}
