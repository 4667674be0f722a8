package spec

func init() {
	register("CustomerProfiles", func(s *service) {
		s.stores("Domain", reference, Store{Noun: "domain", Durable: true})
	})
}
