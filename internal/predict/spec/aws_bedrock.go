package spec

func init() {
	register("Bedrock BedrockAgentCore", func(s *service) {
		s.stores("KnowledgeBase", inferred, Store{Noun: "knowledge base"})
		s.stores("BedrockAgentCore::Memory", reference, Store{Noun: "memory"})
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
