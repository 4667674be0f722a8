package spec

func init() {
	register("Lightsail", func(s *service) {
		s.stores("Bucket", reference, Store{Noun: "bucket", Durable: true, Note: mustBeEmpty})
		s.stores("Database", reference, Store{Noun: "database", Durable: true})
		s.stores("Disk", reference, Store{Noun: "volume", Durable: true})
		s.stores("Instance", reference, Store{Noun: "instance"})
		s.stores("DiskSnapshot InstanceSnapshot DatabaseSnapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.harms(Unprotects, harm{
			types:  "Database",
			paths:  "BackupRetention",
			when:   becomes("false"),
			says:   "no longer be backed up",
			source: inferred,
		})
		s.harms(Exposes, publicDatabase("Database"))
	})
}
