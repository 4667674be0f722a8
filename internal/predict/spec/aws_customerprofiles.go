package spec

func init() {
	register("CustomerProfiles", func(s *service) {
		s.stores("Domain", Store{Noun: "domain", Durable: true})
	})
}
