package spec

func init() {
	register("Batch", func(s *service) {
		s.namedBy("ComputeEnvironment", "ComputeEnvironmentName", inferred)
		s.namedBy("JobDefinition", "", inferred) // a name takes any number of revisions
		s.namedBy("JobQueue", "JobQueueName", inferred)
		s.edits(row{
			types:   "JobDefinition JobQueue SchedulingPolicy",
			paths:   "Tags",
			verdict: inPlace,
			source:  registry,
		})
	})
}
