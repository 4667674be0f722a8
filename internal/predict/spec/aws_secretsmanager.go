package spec

func init() {
	register("SecretsManager", func(s *service) {
		s.stores("Secret", Store{Noun: "secret", Durable: true, Note: "CloudFormation deletes a secret with no recovery window."})
		s.namedBy("Secret", "Name")
	})
}
