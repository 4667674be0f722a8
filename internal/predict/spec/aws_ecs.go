package spec

func init() {
	register("ECS", func(s *service) {
		s.namedBy("Service", "ServiceName Cluster?", reference)
		s.versioned("TaskDefinition", reference)
		s.edits(
			row{types: "Service", paths: "DeploymentController", source: registry, verdict: inPlace},
		)
		s.protectedBy("Gateway", "DeletionProtection", reference)
	})
}
