package spec

func init() {
	register("APS", func(s *service) {
		s.stores("Workspace", Store{Noun: "workspace"})
	})
}
