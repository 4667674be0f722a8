package spec

func init() {
	register("CodeArtifact", func(s *service) {
		s.stores("Domain", reference, Store{Noun: "domain", Durable: true})
		s.stores("Repository", reference, Store{Noun: "repository", Durable: true})
		s.namedBy("Domain", "DomainName", api("codeartifact-2018-09-22", "CreateDomain"))
		s.namedBy("Repository", "RepositoryName DomainName", api("codeartifact-2018-09-22", "CreateRepository"))
	})
}
