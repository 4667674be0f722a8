package spec

func init() {
	register("NetworkFirewall", func(s *service) {
		s.protectedBy("Firewall", "DeleteProtection", reference)
	})
}
