package spec

func init() {
	register("Connect Cases", func(s *service) {
		s.stores("Instance", inferred, Store{Noun: "instance"})
		s.stores("Cases::Domain", inferred, Store{Noun: "domain"})
		s.harms(LosesIdentity, harm{
			types:  "PhoneNumber",
			on:     Leaves,
			says:   "release its number, which cannot be claimed again for months",
			source: api("connect-2017-08-08", "ReleasePhoneNumber"),
		})
	})
}
