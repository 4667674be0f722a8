package spec

func init() {
	register("Glue", func(s *service) {
		s.namedBy("Database", "DatabaseInput.Name CatalogId")
		s.namedBy("Table", "TableInput.Name DatabaseName CatalogId")
		const renamed = "the reference says that it replaces, though the registry does not list it as create-only"
		s.edits(
			row{types: "Database", paths: "CatalogId DatabaseInput/Name", source: reference, verdict: mayReplace.because(renamed)},
			row{types: "Table", paths: "TableInput/Name", source: reference, verdict: mayReplace.because(renamed)},
		)
		const metadata = "Only the catalogue's metadata goes, partitions included; the files stay."
		s.stores("Database", Store{Noun: "database", Note: metadata})
		s.stores("Table", Store{Noun: "table", Note: metadata})
		s.stores("Registry", Store{Noun: "registry"})
	})
}
