package spec

func init() {
	register("CloudFormation", func(s *service) {
		s.namedBy("Stack", "StackName", api("cloudformation-2010-05-15", "CreateStack"))
		s.namedBy("StackSet", "StackSetName", reference)
		s.storesNothing("Stack", inferred)
		s.edits(
			row{
				types: "CustomResource",
				paths: "ServiceToken",
				verdict: refused.because("a custom resource cannot change its handler").
					advising("Give the resource a new logical ID. " +
						"The old handler then gets a Delete, and may destroy what it manages."),
				source: reportedAt("https://github.com/serverless/serverless/issues/9240"),
			},
			row{
				types:   "Stack",
				paths:   "StackName",
				verdict: replaces,
				source:  registry,
			},
		)
	})
}
