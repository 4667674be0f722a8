package spec

func init() {
	register("DataZone", func(s *service) {
		s.stores("Domain", Store{Noun: "domain"})
	})
}
