package spec

import (
	"cmp"

	"github.com/cfn-gate/cfn-gate/internal/predict/value"
)

func init() {
	register("Timestream", func(s *service) {
		s.stores("Table", reference, Store{Noun: "table", Durable: true})
		s.stores("InfluxDBCluster", reference, Store{Noun: "cluster", Durable: true})
		s.stores("Database InfluxDBInstance", reference, Store{Noun: "database", Durable: true})
		s.edits(
			row{types: "InfluxDBCluster InfluxDBInstance", paths: "KmsKeyId", source: registry,
				verdict: mayReplace.because("the key is chosen at creation, though the registry does not list it as create-only")},
		)
		s.harms(Expires, harm{types: "Table", paths: "RetentionProperties/MagneticStoreRetentionPeriodInDays", when: lowered("days"), source: api("timestream-write-2018-11-01", "UpdateTable"), says: "at once lose records older than {the new period}"})
		s.harms(Fails, harm{types: "Table", paths: "Schema/CompositePartitionKey", source: reference, unsure: true, says: "a table's partition key is fixed", advice: "Add a second table, and copy the records.",
			when: holds(func(e Edit) bool {
				key := func(list *value.Value) *value.Value { return omit(cmp.Or(list.Each()...), "EnforcementInRecord") }
				return !key(e.Old).Same(key(e.New))
			})})
		s.harms(Exposes, publicDatabase("InfluxDBInstance InfluxDBCluster"))
	})
}
