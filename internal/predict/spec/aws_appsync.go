package spec

func init() {
	register("AppSync", func(s *service) {
		s.namedBy("Resolver", "FieldName TypeName ApiId", inferred)
		s.edits(row{
			types:   "GraphQLApi",
			paths:   "LambdaAuthorizerConfig OpenIDConnectConfig UserPoolConfig",
			verdict: inPlace,
			source:  reference,
		})
		s.harms(LosesIdentity, harm{
			types:  "GraphQLApi",
			on:     Leaves,
			says:   "lose its generated host name",
			source: inferred,
		})
		s.harms(Exposes, harm{
			types:  "GraphQLApi",
			paths:  "AuthenticationType",
			when:   becomes("API_KEY"),
			says:   "take calls from anyone who has its key",
			source: reference,
		})
	})
}
