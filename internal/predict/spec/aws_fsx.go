package spec

func init() {
	register("FSx", func(s *service) {
		s.stores("FileSystem", reference, Store{Noun: "file system", Durable: true})
		s.stores("Volume", reference, Store{Noun: "volume", Durable: true})
		s.edits(
			row{types: "FileSystem", paths: "LustreConfiguration/PerUnitStorageThroughput OpenZFSConfiguration/RootVolumeConfiguration FileSystemTypeVersion", source: registry,
				verdict: mayReplace.because("the service can change it in place and the registry no longer lists it, but the guide still says that it replaces")},
			row{types: "FileSystem", source: userGuide, verdict: replaces.because(fixedAtCreation), paths: `
			LustreConfiguration/CopyTagsToBackups LustreConfiguration/DeploymentType LustreConfiguration/DriveCacheType
			LustreConfiguration/ExportPath LustreConfiguration/ImportPath LustreConfiguration/ImportedFileChunkSize
			OntapConfiguration/DeploymentType OntapConfiguration/EndpointIpAddressRange OntapConfiguration/PreferredSubnetId
			OpenZFSConfiguration/DeploymentType OpenZFSConfiguration/EndpointIpAddressRange OpenZFSConfiguration/PreferredSubnetId
			WindowsConfiguration/ActiveDirectoryId WindowsConfiguration/CopyTagsToBackups WindowsConfiguration/DeploymentType
			WindowsConfiguration/PreferredSubnetId WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/DomainName
			WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/FileSystemAdministratorsGroup
			WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/OrganizationalUnitDistinguishedName`},
			row{types: "Volume", source: registry, verdict: mayReplace.because(fixedAtCreation), paths: `
			OntapConfiguration/AggregateConfiguration OntapConfiguration/SnaplockConfiguration/SnaplockType OntapConfiguration/VolumeStyle`},
			row{types: "Volume", source: userGuide, verdict: replaces.because(fixedAtCreation), paths: `
			OntapConfiguration/OntapVolumeType OntapConfiguration/StorageVirtualMachineId OpenZFSConfiguration/OriginSnapshot OpenZFSConfiguration/ParentVolumeId`},
		)
		s.stores("Snapshot", reference, Store{Noun: "snapshot", Durable: true})
		s.stores("FileCache", reference, Store{Noun: "cache"})
		s.harms(Unprotects, harm{types: "FileSystem", absent: "0", when: becomes("0"), source: inferred, says: "no longer be backed up", paths: `
LustreConfiguration/AutomaticBackupRetentionDays OntapConfiguration/AutomaticBackupRetentionDays
OpenZFSConfiguration/AutomaticBackupRetentionDays WindowsConfiguration/AutomaticBackupRetentionDays`})
		s.harms(Fails, harm{types: "FileSystem", paths: "StorageCapacity", source: api("fsx-2018-03-01", "UpdateFileSystem"), says: "its storage cannot shrink", advice: "Keep the size, or add a smaller file system and copy the files.",
			when: direction(lowered("GiB").surely).provided(func(e Edit) bool { return e.After("FileSystemType").Str() == "LUSTRE" })})
	})
}
