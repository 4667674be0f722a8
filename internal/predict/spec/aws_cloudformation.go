package spec

func init() {
	register("CloudFormation", func(s *service) {
		s.namedBy("Stack", "StackName")
		s.namedBy("StackSet", "StackSetName")
		s.holdNoData("Stack")
		s.edits(
			row{types: "CustomResource", paths: "ServiceToken", source: reports, verdict: Verdict{
				Effect: Refused, Why: "a custom resource cannot change its handler",
				Advice: "Give the resource a new logical ID. The old handler then gets a Delete, and may destroy what it manages.",
			}},
			row{types: "Stack", paths: "StackName", source: registry, verdict: replaces},
		)
	})
}
