package spec

func init() {
	register("Omics", func(s *service) {
		s.stores("SequenceStore ReferenceStore", Store{Noun: "data store", Durable: true})
		s.edits(
			row{types: "SequenceStore", paths: "Description FallbackLocation Name Tags", source: registry},
		)
		s.stores("VariantStore AnnotationStore", Store{Noun: "data store"})
	})
}
