package spec

func init() {
	register("QBusiness", func(s *service) {
		s.stores("Index", reference, Store{Noun: "index"})
	})
}
