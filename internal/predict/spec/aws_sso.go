package spec

func init() {
	register("SSO", func(s *service) {
		s.stores("Instance", inferred, Store{Noun: "instance"})
	})
}
