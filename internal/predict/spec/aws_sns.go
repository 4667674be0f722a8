package spec

func init() {
	register("SNS", func(s *service) {
		s.namedBy("Topic", "TopicName", reference)
		s.claims("Subscription", reportedAt("https://github.com/go-to-k/cdkd/issues/1967"), topicSubscription)
		s.harms(LosesIdentity, harm{
			types:  "Topic",
			on:     Replaced,
			says:   "lose its ARN and the subscriptions made outside this stack",
			source: unlinkedReports,
		})
	})
}

// topicSubscription allows a topic one subscription of an endpoint. Subscribing again gives the one that exists, or
// fails if the attributes differ. The source does not say what CloudFormation makes of that.
func topicSubscription(r Side) []Claim {
	claim := claimOf(r, "subscription", "Endpoint", "Protocol", "TopicArn")
	claim.Shared = true
	claim.Unsure = true
	return []Claim{claim}
}
