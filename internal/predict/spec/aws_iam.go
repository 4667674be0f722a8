package spec

func init() {
	register("IAM", func(s *service) {
		s.namedBy("ManagedPolicy", "ManagedPolicyName")
	})
}
