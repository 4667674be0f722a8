package spec

func init() {
	register("CodeArtifact", func(s *service) {
		s.stores("Domain", Store{Noun: "domain", Durable: true})
		s.stores("Repository", Store{Noun: "repository", Durable: true})
		s.namedBy("Domain", "DomainName")
		s.namedBy("Repository", "RepositoryName DomainName")
	})
}
