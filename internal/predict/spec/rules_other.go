package spec

import (
	"maps"
	"slices"
)

func otherRows() []row {
	const fixedAtCreation = "it is fixed at creation, though the registry no longer lists it, so the resource is replaced or the update fails"
	return []row{
		{types: customResource, paths: "ServiceToken", source: reports, verdict: Verdict{
			Effect: Refused, Why: "a custom resource cannot change its handler",
			Advice: "Give the resource a new logical ID. The old handler then gets a Delete, and may destroy what it manages.",
		}},
		{types: "AWS::CloudFormation::Stack", paths: "StackName", source: registry, verdict: replaces},

		{types: "AWS::KMS::Key", paths: "KeySpec KeyUsage Origin MultiRegion", source: userGuide, decide: keyMaterial,
			verdict: Verdict{Effect: Refused, Why: "a key cannot take this edit, whatever its UpdateReplacePolicy"}},
		{types: "AWS::Cognito::UserPool", paths: "UsernameConfiguration UsernameAttributes AliasAttributes", source: userGuide,
			verdict: Verdict{Effect: Refused, Why: "it is fixed when a user pool is created"},
			decide: func(e Edit) Verdict {
				return e.ifDiffers(sorted(e.Old), sorted(e.New), Refused).advising(newUserPool)
			}},
		{types: "AWS::Cognito::UserPool", paths: "Schema", source: userGuide, decide: userPoolSchema,
			verdict: Verdict{Effect: Refused, Why: "attributes can be added, but not edited or removed"}},

		{types: "AWS::S3::Bucket", paths: "ObjectLockEnabled", source: registry},
		{types: "AWS::S3Vectors::Index", paths: "MetadataConfiguration", source: registry, verdict: replaces},
		{types: "AWS::EFS::AccessPoint", paths: "CreationInfo", source: registry, verdict: replaces},
		{types: "AWS::CodeCommit::Repository", paths: "Triggers", source: registry, verdict: mayReplace.because("AWS calls it conditional without giving the rule")},
		{types: "AWS::Route53::HostedZone", paths: "DelegationSetId", source: registry, verdict: mayReplace.because(fixedAtCreation)},
		{types: "AWS::FSx::FileSystem", paths: "LustreConfiguration/PerUnitStorageThroughput OpenZFSConfiguration/RootVolumeConfiguration FileSystemTypeVersion", source: registry,
			verdict: mayReplace.because("the service can change it in place and the registry no longer lists it, but the guide still says that it replaces")},
		{types: "AWS::FSx::FileSystem", source: registry, verdict: mayReplace.because(fixedAtCreation), paths: `
			LustreConfiguration/CopyTagsToBackups LustreConfiguration/DeploymentType LustreConfiguration/DriveCacheType
			LustreConfiguration/ExportPath LustreConfiguration/ImportPath LustreConfiguration/ImportedFileChunkSize
			OntapConfiguration/DeploymentType OntapConfiguration/EndpointIpAddressRange OntapConfiguration/PreferredSubnetId
			OpenZFSConfiguration/DeploymentType OpenZFSConfiguration/EndpointIpAddressRange OpenZFSConfiguration/PreferredSubnetId
			WindowsConfiguration/ActiveDirectoryId WindowsConfiguration/CopyTagsToBackups WindowsConfiguration/DeploymentType
			WindowsConfiguration/PreferredSubnetId WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/DomainName
			WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/FileSystemAdministratorsGroup
			WindowsConfiguration/SelfManagedActiveDirectoryConfiguration/OrganizationalUnitDistinguishedName`},
		{types: "AWS::FSx::Volume", source: registry, verdict: mayReplace.because(fixedAtCreation), paths: `
			OntapConfiguration/AggregateConfiguration OntapConfiguration/OntapVolumeType OntapConfiguration/SnaplockConfiguration/SnaplockType
			OntapConfiguration/StorageVirtualMachineId OntapConfiguration/VolumeStyle OpenZFSConfiguration/OriginSnapshot OpenZFSConfiguration/ParentVolumeId`},
		{types: "AWS::Omics::SequenceStore", paths: "Description FallbackLocation Name Tags", source: registry},

		{types: "AWS::Events::Rule", paths: "EventBusName", source: registry, verdict: mayReplace.because("a rule belongs to one bus, but a name and an ARN may mean the same one")},
		{types: "AWS::SSM::Document", paths: "Attachments Content DocumentFormat Requires TargetType VersionName", source: userGuide,
			verdict: replaces.because("a document is replaced unless its UpdateMethod is NewVersion"),
			decide: func(e Edit) Verdict {
				if method, known := e.After("UpdateMethod").Known(); known || e.After("UpdateMethod") == nil {
					return replacesIf(method != "NewVersion").advising("To update it in place, set UpdateMethod: NewVersion.")
				}
				return mayReplace
			}},
	}
}

const newUserPool = "Keep it as it was, or add a second pool and migrate the users. A new logical ID alone deletes the pool and every user in it."

func keyMaterial(e Edit) Verdict {
	v := Verdict{Effect: Refused, Advice: "Add a second key and keep this one. Deleting it makes all that it encrypted unreadable."}
	// Writing out a default changes nothing about the key, and may be accepted.
	v.Unsure = (e.Old == nil || e.New == nil) &&
		slices.Contains([]string{"SYMMETRIC_DEFAULT", "ENCRYPT_DECRYPT", "AWS_KMS", "false"}, e.Old.Str()+e.New.Str())
	return v
}

func userPoolSchema(e Edit) Verdict {
	before, oldKnown := byKey(e.Old, "Name")
	after, newKnown := byKey(e.New, "Name")
	if !oldKnown || !newKnown {
		return Verdict{Effect: Refused, Unsure: true, Advice: newUserPool}
	}
	result := inPlace
	for _, name := range slices.Sorted(maps.Keys(before)) {
		result = worst(result, e.ifDiffers(before[name], after[name], Refused).
			because("the existing attribute "+before[name].Get("Name").Label()+" cannot be edited or removed").advising(newUserPool))
	}
	return result
}
