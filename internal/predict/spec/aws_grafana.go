package spec

func init() {
	register("Grafana", func(s *service) {
		s.stores("Workspace", Store{Noun: "workspace"})
	})
}
