package spec

func init() {
	register("Personalize", func(s *service) {
		s.stores("Dataset", reference, Store{Noun: "data set"})
	})
}
