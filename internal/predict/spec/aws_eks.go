package spec

func init() {
	register("EKS", func(s *service) {
		s.protectedBy("Cluster", "DeletionProtection", reference)
		s.edits(
			row{
				types:   "Cluster",
				paths:   "ResourcesVpcConfig/SubnetIds ResourcesVpcConfig/SecurityGroupIds",
				verdict: inPlace,
				source:  registry,
			},
			row{
				types:   "Cluster",
				paths:   "KubernetesNetworkConfig",
				verdict: replaces.because("IpFamily and ServiceIpv4Cidr are fixed at creation"),
				decide:  kubernetesNetwork,
				source:  registry,
			},
		)
		s.stores("Cluster", inferred, Store{Noun: "cluster"})
		s.harms(LosesIdentity, harm{
			types:  "Cluster",
			on:     Leaves,
			says:   "lose the endpoint and certificate that its clients have",
			source: inferred,
		})
		s.harms(Fails,
			harm{
				types:  "Cluster",
				paths:  "Version",
				when:   whenever(skipsMinorVersion),
				says:   "a cluster moves one minor version at a time",
				advice: "Deploy each version in turn.",
				source: reportedAt("https://github.com/terraform-aws-modules/terraform-aws-eks/issues/2607"),
			},
			harm{
				types:  "Nodegroup",
				paths:  "Version",
				when:   whenever(editsMoreThanVersion),
				says:   "a node group's version is updated by itself",
				advice: "Deploy the version, and then the rest.",
				unsure: true,
				source: reference,
			},
		)
		s.harms(Exposes,
			harm{
				types:   "Cluster",
				paths:   "ResourcesVpcConfig/PublicAccessCidrs",
				absent:  "0.0.0.0/0",
				removal: mayReset,
				when:    direction(admitsInternet).provided(mayHavePublicEndpoint),
				says:    "open its API to {the internet}",
				source:  reference,
			},
			harm{
				types:   "Cluster",
				paths:   "ResourcesVpcConfig/EndpointPublicAccess",
				absent:  "true",
				removal: mayReset,
				when:    becomes("true"),
				says:    "get a public endpoint",
				source:  reference,
			},
		)
	})
}

func kubernetesNetwork(e Edit) Verdict {
	return e.ifDiffers(omit(e.Old, "ElasticLoadBalancing"), omit(e.New, "ElasticLoadBalancing"), Replaces)
}

func skipsMinorVersion(e Edit) bool {
	before, after := versions(e)
	return len(after) > 1 && after[0] == before[0] && after[1] > before[1]+1
}

func editsMoreThanVersion(e Edit) bool {
	return e.New != nil && editsOtherThan(e, "Version", "ReleaseVersion", "Tags", "ForceUpdateEnabled")
}

func mayHavePublicEndpoint(e Edit) bool {
	return e.After("ResourcesVpcConfig", "EndpointPublicAccess").Str() != "false"
}
