package spec

func init() {
	register("SES", func(s *service) {
		s.namedBy("Template", "Template.TemplateName")
		s.stores("ContactList", Store{Noun: "contact list"})
		s.stores("MailManagerArchive", Store{Noun: "archive"})
		s.harms(LosesIdentity, harm{types: "EmailIdentity", on: Leaves, source: inferred, says: "lose the DKIM keys that DNS has for it"})
	})
}
