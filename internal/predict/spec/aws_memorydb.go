package spec

func init() {
	register("MemoryDB", func(s *service) {
		s.stores("Cluster", reference, Store{Noun: "cluster", Durable: true, FinalSnapshot: "FinalSnapshotName"})
		s.stores("Snapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.harms(Unprotects, harm{
			types:  "Cluster",
			paths:  "SnapshotRetentionLimit",
			absent: "0",
			when:   becomes("0"),
			says:   "no longer be backed up",
			source: inferred,
		})
	})
}
