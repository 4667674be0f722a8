package spec

func init() {
	register("Kendra", func(s *service) {
		s.stores("Index", Store{Noun: "index", Durable: true})
	})
}
