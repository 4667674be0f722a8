package spec

func init() {
	register("ACMPCA", func(s *service) {
		s.stores("CertificateAuthority", reference, Store{Noun: "certificate authority", Durable: true})
	})
}
