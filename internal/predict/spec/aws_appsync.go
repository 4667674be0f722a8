package spec

func init() {
	register("AppSync", func(s *service) {
		s.namedBy("Resolver", "FieldName TypeName ApiId", inferred)
		s.edits(row{types: "GraphQLApi", paths: "LambdaAuthorizerConfig OpenIDConnectConfig UserPoolConfig", source: reference, verdict: inPlace})
		s.harms(LosesIdentity, harm{types: "GraphQLApi", on: Leaves, source: inferred, says: "lose its generated host name"})
		s.harms(Exposes, harm{types: "GraphQLApi", paths: "AuthenticationType", when: becomes("API_KEY"), source: reference, says: "take calls from anyone who has its key"})
	})
}
