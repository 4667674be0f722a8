package spec

func init() {
	register("Glue", func(s *service) {
		s.namedBy("Database", "DatabaseInput.Name CatalogId")
		s.namedBy("Table", "TableInput.Name DatabaseName CatalogId")
	})
}
