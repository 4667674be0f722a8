package spec

func init() {
	register("DirectoryService", func(s *service) {
		s.stores("MicrosoftAD SimpleAD", Store{Noun: "directory", Durable: true})
	})
}
