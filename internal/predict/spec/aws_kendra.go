package spec

func init() {
	register("Kendra", func(s *service) {
		s.stores("Index", reference, Store{Noun: "index", Durable: true})
	})
}
