package spec

func init() {
	register("SNS", func(s *service) {
		s.namedBy("Topic", "TopicName")
		s.nameLimit("Topic", "TopicName", 256, api)
		s.harms(LosesIdentity, harm{types: "Topic", on: Replaced, source: reports, says: "lose its ARN and the subscriptions made outside this stack"})
	})
}
