package spec

func init() {
	register("SSO", func(s *service) {
		s.stores("Instance", Store{Noun: "instance"})
	})
}
