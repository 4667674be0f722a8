package spec

func init() {
	register("SNS", func(s *service) {
		s.namedBy("Topic", "TopicName", reference)
		s.nameLimit("Topic", "TopicName", 256, api("sns-2010-03-31", "CreateTopic"))
		s.harms(LosesIdentity, harm{
			types:  "Topic",
			on:     Replaced,
			says:   "lose its ARN and the subscriptions made outside this stack",
			source: unlinkedReports,
		})
	})
}
