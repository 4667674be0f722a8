package spec

func init() {
	register("EKS", func(s *service) {
		s.protectedBy("Cluster", "DeletionProtection")
		s.edits(
			row{types: "Cluster", paths: "ResourcesVpcConfig/SubnetIds ResourcesVpcConfig/SecurityGroupIds", source: registry},
			row{types: "Cluster", paths: "KubernetesNetworkConfig", source: registry, verdict: replaces.because("IpFamily and ServiceIpv4Cidr are fixed at creation"),
				decide: func(e Edit) Verdict {
					return e.ifDiffers(omit(e.Old, "ElasticLoadBalancing"), omit(e.New, "ElasticLoadBalancing"), Replaces)
				}},
		)
	})
}
