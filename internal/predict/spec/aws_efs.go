package spec

func init() {
	register("EFS", func(s *service) {
		s.stores("FileSystem", Store{Noun: "file system", Durable: true})
		s.edits(
			row{types: "AccessPoint", paths: "CreationInfo", source: registry, verdict: replaces},
		)
	})
}
