package spec

func init() {
	register("Cassandra", func(s *service) {
		s.stores("Table", reference, Store{Noun: "table", Durable: true})
		s.stores("Keyspace", reference, Store{Noun: "keyspace", Durable: true})
		s.edits(
			row{
				types:   "Keyspace",
				paths:   "ReplicationSpecification",
				verdict: inPlace,
				source:  registry,
			},
			row{
				types: "Table",
				paths: "RegularColumns",
				verdict: mayReplace.because(
					"columns can be added in place, and AWS gives no rule for removing or retyping one"),
				decide: regularColumns,
				source: registry,
			},
		)
		s.harms(Expires, harm{
			types:  "Table",
			paths:  "DefaultTimeToLive",
			absent: "0",
			when:   shortened("seconds"),
			says:   "lose rows after {the new period}",
			source: inferred,
		})
		s.harms(Unprotects, harm{
			types:  "Table",
			paths:  "PointInTimeRecoveryEnabled",
			absent: "false",
			when:   becomes("false"),
			says:   "lose point-in-time recovery",
			source: inferred,
		})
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
