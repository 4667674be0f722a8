package spec

func init() {
	register("SDB", func(s *service) {
		s.stores("Domain", reference, Store{Noun: "domain", Durable: true})
	})
}
