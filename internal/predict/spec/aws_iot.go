package spec

func init() {
	register("IoT", func(s *service) {
		s.namedBy("Policy", "PolicyName")
	})
}
