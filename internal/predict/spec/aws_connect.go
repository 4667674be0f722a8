package spec

func init() {
	register("Connect Cases", func(s *service) {
		s.stores("Instance", Store{Noun: "instance"})
		s.stores("Cases::Domain", Store{Noun: "domain"})
		s.harms(LosesIdentity, harm{types: "PhoneNumber", on: Leaves, source: api, says: "release its number, which cannot be claimed again for months"})
	})
}
