package spec

func init() {
	register("PaymentCryptography", func(s *service) {
		s.stores("Key", reference, Store{Noun: "key", Durable: true})
		s.harms(Fails, harm{
			types:  "Key",
			paths:  "KeyAttributes Exportable",
			says:   "it is fixed when a key is created",
			advice: "Add a second key, and keep this one.",
			unsure: true,
			source: reference,
		})
	})
}
