package spec

func init() {
	register("DirectoryService", func(s *service) {
		s.stores("MicrosoftAD SimpleAD", reference, Store{Noun: "directory", Durable: true})
	})
}
