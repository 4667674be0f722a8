package spec

func init() {
	register("CodeCommit", func(s *service) {
		s.stores("Repository", reference, Store{Noun: "repository", Durable: true})
		s.namedBy("Repository", "RepositoryName", reference)
		s.edits(row{
			types:   "Repository",
			paths:   "Triggers",
			verdict: mayReplace.because("AWS calls it conditional without giving the rule"),
			source:  registry,
		})
	})
}
