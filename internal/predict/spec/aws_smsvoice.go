package spec

func init() {
	register("SMSVOICE", func(s *service) {
		s.protectedBy("PhoneNumber Pool SenderId ProtectConfiguration", "DeletionProtectionEnabled", reference)
		s.harms(LosesIdentity, harm{
			types:  "PhoneNumber",
			on:     Leaves,
			says:   "release its number",
			source: inferred,
		})
	})
}
