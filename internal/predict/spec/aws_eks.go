package spec

func init() {
	register("EKS", func(s *service) {
		s.protectedBy("Cluster", "DeletionProtection", reference)
		s.edits(
			row{types: "Cluster", paths: "ResourcesVpcConfig/SubnetIds ResourcesVpcConfig/SecurityGroupIds", source: registry, verdict: inPlace},
			row{types: "Cluster", paths: "KubernetesNetworkConfig", source: registry, verdict: replaces.because("IpFamily and ServiceIpv4Cidr are fixed at creation"),
				decide: func(e Edit) Verdict {
					return e.ifDiffers(omit(e.Old, "ElasticLoadBalancing"), omit(e.New, "ElasticLoadBalancing"), Replaces)
				}},
		)
		s.stores("Cluster", inferred, Store{Noun: "cluster"})
		s.nameLimit("Cluster", "Name", 100, registry)
		s.harms(LosesIdentity, harm{types: "Cluster", on: Leaves, source: inferred, says: "lose the endpoint and certificate that its clients have"})
		s.harms(Fails,
			harm{types: "Cluster", paths: "Version", source: reportedAt("https://github.com/terraform-aws-modules/terraform-aws-eks/issues/2607"), says: "a cluster moves one minor version at a time", advice: "Deploy each version in turn.",
				when: holds(func(e Edit) bool {
					before, after := versions(e)
					return len(after) > 1 && after[0] == before[0] && after[1] > before[1]+1
				})},
			harm{types: "Nodegroup", paths: "Version", source: reference, unsure: true, says: "a node group's version is updated by itself", advice: "Deploy the version, and then the rest.",
				when: holds(func(e Edit) bool {
					return e.New != nil && editedProperties(e, "Version", "ReleaseVersion", "Tags", "ForceUpdateEnabled") != nil
				})},
		)
		s.harms(Exposes,
			harm{types: "Cluster", paths: "ResourcesVpcConfig/PublicAccessCidrs", absent: "0.0.0.0/0", removal: mayReset, source: reference, says: "open its API to {the internet}",
				when: direction(admitsInternet).provided(func(e Edit) bool { return e.After("ResourcesVpcConfig", "EndpointPublicAccess").Str() != "false" })},
			harm{types: "Cluster", paths: "ResourcesVpcConfig/EndpointPublicAccess", absent: "true", removal: mayReset, when: becomes("true"), source: reference, says: "get a public endpoint"},
		)
	})
}
