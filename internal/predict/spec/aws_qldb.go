package spec

func init() {
	register("QLDB", func(s *service) {
		s.stores("Ledger", reference, Store{Noun: "ledger", Durable: true})
		s.protectedBy("Ledger", "DeletionProtection", reference)
	})
}
