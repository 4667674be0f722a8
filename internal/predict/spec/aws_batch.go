package spec

func init() {
	register("Batch", func(s *service) {
		s.namedBy("ComputeEnvironment", "ComputeEnvironmentName")
		s.namedBy("JobDefinition", "") // a name takes any number of revisions
		s.namedBy("JobQueue", "JobQueueName")
		s.edits(
			row{types: "JobDefinition JobQueue SchedulingPolicy", paths: "Tags", source: registry},
		)
	})
}
