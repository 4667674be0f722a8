package spec

func init() {
	register("SDB", func(s *service) {
		s.stores("Domain", Store{Noun: "domain", Durable: true})
	})
}
