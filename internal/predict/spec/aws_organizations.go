package spec

func init() {
	register("Organizations", func(s *service) {
		s.stores("Account", Store{Noun: "account", Durable: true})
	})
}
