package spec

func init() {
	register("WorkSpaces WorkspacesInstances", func(s *service) {
		s.stores("Workspace", Store{Noun: "workspace"})
		s.stores("WorkspacesInstances::Volume", Store{Noun: "volume", Durable: true})
	})
}
