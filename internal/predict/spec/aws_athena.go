package spec

func init() {
	register("Athena", func(s *service) {
		s.namedBy("DataCatalog", "Name", reference)
	})
}
