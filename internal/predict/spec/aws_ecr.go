package spec

func init() {
	register("ECR", func(s *service) {
		s.stores("Repository", Store{Noun: "repository", Durable: true, Note: "Unless EmptyOnDelete is set, the delete fails while it holds images, and leaves it behind."})
		s.stores("PublicRepository", Store{Noun: "repository", Durable: true})
	})
}
