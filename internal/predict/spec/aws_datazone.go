package spec

func init() {
	register("DataZone", func(s *service) {
		s.stores("Domain", inferred, Store{Noun: "domain"})
	})
}
