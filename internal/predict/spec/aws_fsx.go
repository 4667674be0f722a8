package spec

func init() {
	register("FSx", func(s *service) {
		s.stores("FileSystem", Store{Noun: "file system", Durable: true})
		s.stores("Volume", Store{Noun: "volume", Durable: true})
		s.edits(
			row{types: "FileSystem", paths: "LustreConfiguration/PerUnitStorageThroughput OpenZFSConfiguration/RootVolumeConfiguration FileSystemTypeVersion", source: registry,
				verdict: mayReplace.because("the service can change it in place and the registry no longer lists it, but the guide still says that it replaces")},
			row{types: "FileSystem", source: registry, verdict: mayReplace.because(fixedAtCreation), paths: `
			LustreConfiguration/CopyTagsToBackups LustreConfiguration/DeploymentType LustreConfiguration/DriveCacheType
			LustreConfiguration/ExportPath LustreConfiguration/ImportPath LustreConfiguration/ImportedFileChunkSize
			OntapConfiguration/DeploymentType OntapConfiguration/EndpointIpAddressRange OntapConfiguration/PreferredSubnetId
			OpenZFSConfiguration/DeploymentType OpenZFSConfiguration/EndpointIpAddressRange OpenZFSConfiguration/PreferredSubnetId
			WindowsConfiguration/ActiveDirectoryId WindowsConfiguration/CopyTagsToBackups WindowsConfiguration/DeploymentType
			WindowsConfiguration/PreferredSubnetId WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/DomainName
			WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/FileSystemAdministratorsGroup
			WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/OrganizationalUnitDistinguishedName`},
			row{types: "Volume", source: registry, verdict: mayReplace.because(fixedAtCreation), paths: `
			OntapConfiguration/AggregateConfiguration OntapConfiguration/OntapVolumeType OntapConfiguration/SnaplockConfiguration/SnaplockType
			OntapConfiguration/StorageVirtualMachineId OntapConfiguration/VolumeStyle OpenZFSConfiguration/OriginSnapshot OpenZFSConfiguration/ParentVolumeId`},
		)
	})
}
