package spec

func init() {
	register("WAFv2", func(s *service) {
		s.namedBy("WebACL", "Name Scope", api("wafv2-2019-07-29", "CreateWebACL"))
	})
}
