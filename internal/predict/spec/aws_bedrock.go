package spec

func init() {
	register("Bedrock BedrockAgentCore", func(s *service) {
		s.stores("KnowledgeBase", inferred, Store{Noun: "knowledge base"})
		s.stores("BedrockAgentCore::Memory", reference, Store{Noun: "memory"})
		s.namedBy("DataSource", "Name KnowledgeBaseId",
			reportedAt("https://github.com/awslabs/generative-ai-cdk-constructs/issues/734"))
		s.claims("KnowledgeBase",
			reportedAt("https://github.com/Boise-State-Development/agentcore-public-stack/pull/898"),
			bedrockName("Name"))
		s.claims("Agent",
			reportedAt("https://github.com/awsfundamentals-hq/bedrock-multi-agent-collaboration/issues/1"),
			bedrockName("AgentName"))
		s.harms(Destroys, harm{
			types:  "DataSource",
			on:     Leaves,
			when:   whenever(deletesEmbeddings),
			says:   "have its embeddings deleted",
			advice: "To keep them, deploy DataDeletionPolicy: RETAIN first.",
			weight: Lesser,
			source: api("bedrock-agent-2023-06-05", "CreateDataSource"),
		})
		s.harms(Expires, harm{
			types:  "BedrockAgentCore::Memory",
			paths:  "EventExpiryDuration",
			when:   lowered("days"),
			says:   "lose events older than {the new period}",
			source: inferred,
		})
	})
}

func deletesEmbeddings(e Edit) bool {
	return e.Before("DataDeletionPolicy").Str() != "RETAIN"
}

// bedrockName claims a name that must be unique. It is not the type's identity, since the ARN has an ID in its place.
func bedrockName(property string) func(Side) []Claim {
	return func(r Side) []Claim { return []Claim{claimOf(r, "name", property)} }
}
