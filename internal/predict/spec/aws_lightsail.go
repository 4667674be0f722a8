package spec

func init() {
	register("Lightsail", func(s *service) {
		s.stores("Bucket", Store{Noun: "bucket", Durable: true, Note: mustBeEmpty})
		s.stores("Database", Store{Noun: "database", Durable: true})
		s.stores("Disk", Store{Noun: "volume", Durable: true})
	})
}
