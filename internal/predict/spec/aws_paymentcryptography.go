package spec

func init() {
	register("PaymentCryptography", func(s *service) {
		s.stores("Key", Store{Noun: "key", Durable: true})
	})
}
