package spec

func init() {
	register("EFS", func(s *service) {
		s.stores("FileSystem", reference, Store{Noun: "file system", Durable: true})
		s.edits(
			row{types: "AccessPoint", paths: "CreationInfo", source: registry, verdict: replaces},
		)
		s.claims("MountTarget", reportedAt("https://github.com/aws/aws-cdk/issues/25099"), func(r Side) []Claim { return []Claim{claimOf(r, "place in the subnet", "SubnetId", "FileSystemId")} })
		s.harms(Unprotects, harm{types: "FileSystem", paths: "BackupPolicy/Status", absent: "DISABLED", removal: mayReset, when: becomes("DISABLED"), source: api("elasticfilesystem-2015-02-01", "PutBackupPolicy"), says: "no longer be backed up"})
		s.harms(Interrupts, harm{types: "MountTarget", on: Leaves, source: api("elasticfilesystem-2015-02-01", "DeleteMountTarget"), says: "break the mounts that use it", advice: "Unmount its clients first.",
			when: holds(func(e Edit) bool { fs := e.Target(e.Before("FileSystemId")); return fs == nil || !fs.Destroyed() })})
	})
}
