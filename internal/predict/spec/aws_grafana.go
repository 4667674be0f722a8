package spec

func init() {
	register("Grafana", func(s *service) {
		s.stores("Workspace", inferred, Store{Noun: "workspace"})
	})
}
