package spec

func init() {
	register("Omics", func(s *service) {
		s.stores("SequenceStore ReferenceStore", reference, Store{Noun: "data store", Durable: true})
		s.edits(row{
			types:   "SequenceStore",
			paths:   "Description FallbackLocation Name Tags",
			verdict: inPlace,
			source:  registry,
		})
		s.stores("VariantStore AnnotationStore", reference, Store{Noun: "data store"})
	})
}
