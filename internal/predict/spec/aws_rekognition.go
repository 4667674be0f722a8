package spec

func init() {
	register("Rekognition", func(s *service) {
		s.stores("Collection", Store{Noun: "collection", Durable: true})
		s.stores("Dataset", Store{Noun: "data set"})
	})
}
