package spec

func init() {
	register("EFS", func(s *service) {
		s.stores("FileSystem", Store{Noun: "file system", Durable: true})
		s.edits(
			row{types: "AccessPoint", paths: "CreationInfo", source: registry, verdict: replaces},
		)
		s.holds("MountTarget", func(r Side) []Claim { return []Claim{claimOf(r, "place in the subnet", "SubnetId", "FileSystemId")} })
		s.harms(Unprotects, harm{types: "FileSystem", paths: "BackupPolicy/Status", absent: "DISABLED", removal: mayReset, when: becomes("DISABLED"), source: api, says: "no longer be backed up"})
		s.harms(Interrupts, harm{types: "MountTarget", on: Leaves, source: api, says: "break the mounts that use it", advice: "Unmount its clients first.",
			when: holds(func(e Edit) bool { fs := e.Target(e.Before("FileSystemId")); return fs == nil || !fs.Destroyed() })})
	})
}
