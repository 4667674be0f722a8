package spec

func init() {
	register("ECS", func(s *service) {
		s.namedBy("Service", "ServiceName Cluster?", reference)
		s.versioned("TaskDefinition", reference)
		s.edits(row{
			types:   "Service",
			paths:   "DeploymentController",
			verdict: inPlace,
			source:  registry,
		})
		s.protectedBy("Gateway", "DeletionProtection", reference)
	})
}
