package spec

func init() {
	register("AppSync", func(s *service) {
		s.namedBy("Resolver", "FieldName TypeName ApiId")
	})
}
