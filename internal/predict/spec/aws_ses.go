package spec

func init() {
	register("SES", func(s *service) {
		s.namedBy("Template", "Template.TemplateName", api("email-2010-12-01", "CreateTemplate"))
		s.stores("ContactList", reference, Store{Noun: "contact list"})
		s.stores("MailManagerArchive", reference, Store{Noun: "archive"})
		s.harms(LosesIdentity, harm{
			types:  "EmailIdentity",
			on:     Leaves,
			says:   "lose the DKIM keys that DNS has for it",
			source: inferred,
		})
	})
}
