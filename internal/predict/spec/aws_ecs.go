package spec

func init() {
	register("ECS", func(s *service) {
		s.namedBy("Service", "ServiceName Cluster?")
		s.versioned("TaskDefinition")
		s.edits(
			row{types: "Service", paths: "DeploymentController", source: registry},
		)
		s.protectedBy("Gateway", "DeletionProtection")
	})
}
