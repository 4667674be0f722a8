package spec

func init() {
	register("Rekognition", func(s *service) {
		s.stores("Collection", reference, Store{Noun: "collection", Durable: true})
		s.stores("Dataset", reference, Store{Noun: "data set"})
	})
}
