package spec

func init() {
	register("WorkSpaces WorkspacesInstances", func(s *service) {
		s.stores("Workspace", reference, Store{Noun: "workspace"})
		s.stores("WorkspacesInstances::Volume", reference, Store{Noun: "volume", Durable: true})
	})
}
