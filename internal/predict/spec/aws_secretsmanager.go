package spec

func init() {
	register("SecretsManager", func(s *service) {
		s.stores("Secret", reference, Store{
			Noun:       "secret",
			Durable:    true,
			Credential: true,
			Note:       "CloudFormation deletes a secret with no recovery window.",
		})
		s.namedBy("Secret", "Name", api("secretsmanager-2017-10-17", "CreateSecret"))
		s.claims("ResourcePolicy", reference, onePer("secret", "SecretId"))
		s.harms(Expires, harm{
			types:  "Secret",
			paths:  "ReplicaRegions",
			when:   loses("Region"),
			says:   "lose its replica in {the region that goes}",
			source: api("secretsmanager-2017-10-17", "RemoveRegionsFromReplication"),
		})
		s.harms(LosesIdentity, harm{
			types:  "Secret",
			paths:  "GenerateSecretString",
			when:   whenever(func(e Edit) bool { return e.New != nil }),
			says:   "get a new password, which a database or anything else that has the old one is not given",
			advice: "Leave GenerateSecretString as it was, or set the new password wherever the old one is used.",
			source: reference,
		})
	})
}
