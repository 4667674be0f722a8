package spec

import "github.com/cfn-gate/cfn-gate/internal/predict/value"

func init() {
	register("Glue", func(s *service) {
		s.namedBy("Database", "DatabaseInput.Name CatalogId", api("glue-2017-03-31", "CreateDatabase"))
		s.namedBy("Table", "TableInput.Name DatabaseName CatalogId", api("glue-2017-03-31", "CreateTable"))
		const renamed = "the reference says that it replaces, though the registry does not list it as create-only"
		s.edits(
			row{types: "Database", paths: "CatalogId DatabaseInput/Name", source: reference, verdict: mayReplace.because(renamed)},
			row{types: "Table", paths: "TableInput/Name", source: reference, verdict: mayReplace.because(renamed)},
		)
		const metadata = "Only the catalogue's metadata goes, partitions included; the files stay."
		s.stores("Database", reference, Store{Noun: "database", Note: metadata})
		s.stores("Table", reference, Store{Noun: "table", Note: metadata, Brief: onlyDescribes})
		s.stores("Registry", reference, Store{Noun: "registry"})
		s.free("Job Crawler Connection Trigger SecurityConfiguration", inferred)
	})
}

// onlyDescribes tells a table that only says where files are. Its registered partitions matter if it is to go on being read.
func onlyDescribes(properties *value.Value, replaced bool) bool {
	table := properties.Get("TableInput")
	isOpen := properties.Get("OpenTableFormatInput") != nil || table.Get("Parameters", "table_type") != nil
	return table.Get("TableType").Str() == "EXTERNAL_TABLE" && !isOpen &&
		(!replaced || len(table.Get("PartitionKeys").Each()) == 0 || table.Get("Parameters", "projection.enabled").True())
}
