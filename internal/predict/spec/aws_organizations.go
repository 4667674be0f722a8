package spec

func init() {
	register("Organizations", func(s *service) {
		s.stores("Account", reference, Store{Noun: "account", Durable: true})
	})
}
