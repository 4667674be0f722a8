package spec

func init() {
	register("Bedrock BedrockAgentCore", func(s *service) {
		s.stores("KnowledgeBase", inferred, Store{Noun: "knowledge base"})
		s.stores("BedrockAgentCore::Memory", reference, Store{Noun: "memory"})
		s.harms(Destroys, harm{types: "DataSource", on: Leaves, source: api("bedrock-agent-2023-06-05", "CreateDataSource"), weight: Lesser, says: "have its embeddings deleted",
			when: holds(func(e Edit) bool { return e.Before("DataDeletionPolicy").Str() != "RETAIN" }), advice: "To keep them, deploy DataDeletionPolicy: RETAIN first."})
		s.harms(Expires, harm{types: "BedrockAgentCore::Memory", paths: "EventExpiryDuration", when: lowered("days"), source: inferred, says: "lose events older than {the new period}"})
	})
}
