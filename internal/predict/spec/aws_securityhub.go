package spec

func init() {
	register("SecurityHub", func(s *service) {
		s.claims("Hub", api("securityhub-2018-10-26", "EnableSecurityHub"), perhaps(onlyOne("hub")))
	})
}
