package spec

func init() {
	register("Lightsail", func(s *service) {
		s.stores("Bucket", Store{Noun: "bucket", Durable: true, Note: mustBeEmpty})
		s.stores("Database", Store{Noun: "database", Durable: true})
		s.stores("Disk", Store{Noun: "volume", Durable: true})
		s.stores("Instance", Store{Noun: "instance"})
		s.stores("DiskSnapshot InstanceSnapshot DatabaseSnapshot", Store{Noun: "snapshot", Durable: true})
		s.harms(Unprotects, harm{types: "Database", paths: "BackupRetention", when: becomes("false"), source: inferred, says: "no longer be backed up"})
		s.harms(Exposes, publicDatabase("Database"))
	})
}
