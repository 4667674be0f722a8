package spec

func init() {
	register("AppSync", func(s *service) {
		s.namedBy("Resolver", "FieldName TypeName ApiId")
		s.harms(LosesIdentity, harm{types: "GraphQLApi", on: Leaves, source: inferred, says: "lose its generated host name"})
	})
}
