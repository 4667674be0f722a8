package spec

func init() {
	register("SES", func(s *service) {
		s.stores("ContactList", Store{Noun: "contact list"})
		s.stores("MailManagerArchive", Store{Noun: "archive"})
		s.harms(LosesIdentity, harm{types: "EmailIdentity", on: Leaves, source: inferred, says: "lose the DKIM keys that DNS has for it"})
	})
}
