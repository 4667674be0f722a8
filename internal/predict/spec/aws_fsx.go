package spec

func init() {
	register("FSx", func(s *service) {
		s.stores("FileSystem", reference, Store{Noun: "file system", Durable: true})
		s.stores("Volume", reference, Store{Noun: "volume", Durable: true})
		s.edits(
			row{
				types: "FileSystem",
				paths: `
					LustreConfiguration/PerUnitStorageThroughput
					OpenZFSConfiguration/RootVolumeConfiguration
					FileSystemTypeVersion`,
				verdict: mayReplace.because("the service can change it in place and the registry no longer lists " +
					"it, but the guide still says that it replaces"),
				source: registry,
			},
			row{
				types: "FileSystem",
				paths: `
					LustreConfiguration/CopyTagsToBackups
					LustreConfiguration/DeploymentType
					LustreConfiguration/DriveCacheType
					LustreConfiguration/ExportPath
					LustreConfiguration/ImportPath
					LustreConfiguration/ImportedFileChunkSize
					OntapConfiguration/DeploymentType
					OntapConfiguration/EndpointIpAddressRange
					OntapConfiguration/PreferredSubnetId
					OpenZFSConfiguration/DeploymentType
					OpenZFSConfiguration/EndpointIpAddressRange
					OpenZFSConfiguration/PreferredSubnetId
					WindowsConfiguration/ActiveDirectoryId
					WindowsConfiguration/CopyTagsToBackups
					WindowsConfiguration/DeploymentType
					WindowsConfiguration/PreferredSubnetId
					WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/DomainName
					WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/FileSystemAdministratorsGroup
					WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/OrganizationalUnitDistinguishedName`,
				verdict: replaces.because(fixedAtCreation),
				source:  userGuide,
			},
			row{
				types: "Volume",
				paths: `
					OntapConfiguration/AggregateConfiguration
					OntapConfiguration/SnaplockConfiguration/SnaplockType
					OntapConfiguration/VolumeStyle`,
				verdict: mayReplace.because(fixedAtCreation),
				source:  registry,
			},
			row{
				types: "Volume",
				paths: `
					OntapConfiguration/OntapVolumeType
					OntapConfiguration/StorageVirtualMachineId
					OpenZFSConfiguration/OriginSnapshot
					OpenZFSConfiguration/ParentVolumeId`,
				verdict: replaces.because(fixedAtCreation),
				source:  userGuide,
			},
		)
		s.stores("Snapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.stores("FileCache", reference, Store{Noun: "cache"})
		s.harms(Unprotects, harm{
			types: "FileSystem",
			paths: `
					LustreConfiguration/AutomaticBackupRetentionDays
					OntapConfiguration/AutomaticBackupRetentionDays
					OpenZFSConfiguration/AutomaticBackupRetentionDays
					WindowsConfiguration/AutomaticBackupRetentionDays`,
			absent: "0",
			when:   becomes("0"),
			says:   "no longer be backed up",
			source: inferred,
		})
		s.harms(Fails, harm{
			types:  "FileSystem",
			paths:  "StorageCapacity",
			when:   direction(lowered("GiB").surely).provided(isLustre),
			says:   "its storage cannot shrink",
			advice: "Keep the size, or add a smaller file system and copy the files.",
			source: api("fsx-2018-03-01", "UpdateFileSystem"),
		})
	})
}

func isLustre(e Edit) bool {
	return e.After("FileSystemType").Str() == "LUSTRE"
}
