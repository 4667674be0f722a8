package spec

func init() {
	register("Cassandra", func(s *service) {
		s.stores("Table", Store{Noun: "table", Durable: true})
		s.stores("Keyspace", Store{Noun: "keyspace", Durable: true})
		s.edits(
			row{types: "Keyspace", paths: "ReplicationSpecification", source: registry},
			row{types: "Table", paths: "RegularColumns", source: userGuide, decide: regularColumns,
				verdict: mayReplace.because("columns can be added in place, and AWS gives no rule for removing or retyping one")},
		)
	})
}

func regularColumns(e Edit) Verdict {
	before, oldKnown := byKey(e.Old, "ColumnName")
	after, newKnown := byKey(e.New, "ColumnName")
	for name, column := range before {
		if differ, _ := e.Differ(column, after[name]); differ {
			return mayReplace
		}
	}
	if !oldKnown || !newKnown {
		return mayReplace
	}
	return inPlace
}
