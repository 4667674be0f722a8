package spec

func init() {
	register("Personalize", func(s *service) {
		s.stores("Dataset", Store{Noun: "data set"})
	})
}
