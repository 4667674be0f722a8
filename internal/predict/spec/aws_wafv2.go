package spec

func init() {
	register("WAFv2", func(s *service) {
		s.namedBy("WebACL", "Name Scope")
	})
}
