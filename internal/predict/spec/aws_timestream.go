package spec

func init() {
	register("Timestream", func(s *service) {
		s.stores("Table", reference, Store{Noun: "table", Durable: true})
		s.stores("InfluxDBCluster", reference, Store{Noun: "cluster", Durable: true})
		s.stores("Database InfluxDBInstance", reference, Store{Noun: "database", Durable: true})
		s.edits(row{
			types: "InfluxDBCluster InfluxDBInstance",
			paths: "KmsKeyId",
			verdict: mayReplace.because(
				"the key is chosen at creation, though the registry does not list it as create-only"),
			source: registry,
		})
		s.harms(Expires, harm{
			types:  "Table",
			paths:  "RetentionProperties/MagneticStoreRetentionPeriodInDays",
			when:   lowered("days"),
			says:   "at once lose records older than {the new period}",
			source: api("timestream-write-2018-11-01", "UpdateTable"),
		})
		s.harms(Fails, harm{
			types:  "Table",
			paths:  "Schema/CompositePartitionKey",
			when:   whenever(changesPartitionKey),
			says:   "a table's partition key is fixed",
			advice: "Add a second table, and copy the records.",
			unsure: true,
			source: reference,
		})
		s.harms(Exposes, publicDatabase("InfluxDBInstance InfluxDBCluster"))
	})
}

// changesPartitionKey passes over EnforcementInRecord, which can change.
func changesPartitionKey(e Edit) bool {
	before := omit(firstItem(e.Old), "EnforcementInRecord")
	after := omit(firstItem(e.New), "EnforcementInRecord")
	return !before.Same(after)
}
