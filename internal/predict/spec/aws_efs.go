package spec

func init() {
	register("EFS", func(s *service) {
		s.stores("FileSystem", reference, Store{Noun: "file system", Durable: true})
		s.edits(row{
			types:   "AccessPoint",
			paths:   "CreationInfo",
			verdict: replaces,
			source:  registry,
		})
		s.claims("MountTarget", reportedAt("https://github.com/aws/aws-cdk/issues/25099"), placeInSubnet)
		s.harms(Unprotects, harm{
			types:   "FileSystem",
			paths:   "BackupPolicy/Status",
			absent:  "DISABLED",
			removal: mayReset,
			when:    becomes("DISABLED"),
			says:    "no longer be backed up",
			source:  api("elasticfilesystem-2015-02-01", "PutBackupPolicy"),
		})
		s.harms(Fails, harm{
			types:  "FileSystem",
			on:     Edited | Created,
			when:   introduces(provisionsNothing),
			says:   "provisioned throughput needs an amount",
			advice: "Add ProvisionedThroughputInMibps.",
			source: reference,
		})
		s.harms(Interrupts, harm{
			types:  "MountTarget",
			on:     Leaves,
			when:   whenever(fileSystemSurvives),
			says:   "break the mounts that use it",
			advice: "Unmount its clients first.",
			source: api("elasticfilesystem-2015-02-01", "DeleteMountTarget"),
		})
	})
}

// placeInSubnet claims a file system's one mount target in a zone. The subnet stands for a zone that is not known.
func placeInSubnet(r Side) []Claim {
	claim := claimOf(r, "place in the subnet", "SubnetId", "FileSystemId")
	if zone := r.Target(r.Get("SubnetId")).Get("AvailabilityZone"); zone != nil {
		claim.Noun = "place in the zone"
		claim.Key[0] = zone
	}
	return []Claim{claim}
}

// fileSystemSurvives leaves a file system that is deleted too to its own finding.
func fileSystemSurvives(e Edit) bool {
	fileSystem := e.Target(e.Before("FileSystemId"))
	return fileSystem == nil || !fileSystem.Destroyed()
}

func provisionsNothing(fileSystem revision) bool {
	isProvisioned := fileSystem.get("ThroughputMode").Str() == "provisioned"
	return isProvisioned && fileSystem.get("ProvisionedThroughputInMibps") == nil
}
