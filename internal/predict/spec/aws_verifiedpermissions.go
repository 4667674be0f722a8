package spec

func init() {
	register("VerifiedPermissions", func(s *service) {
		s.stores("PolicyStore", reference, Store{Noun: "data store", Durable: true})
		s.protectedBy("PolicyStore", "DeletionProtection/Mode", reference)
	})
}
