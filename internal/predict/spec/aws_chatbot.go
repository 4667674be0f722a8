package spec

func init() {
	register("Chatbot", func(s *service) {
		s.claims("SlackChannelConfiguration",
			reportedAt("https://github.com/aws-cloudformation/cloudformation-coverage-roadmap/issues/1155"),
			slackChannel)
	})
}

// slackChannel claims a channel, which an account can configure only once.
func slackChannel(r Side) []Claim {
	return []Claim{claimOf(r, "Slack channel", "SlackChannelId", "SlackWorkspaceId")}
}
