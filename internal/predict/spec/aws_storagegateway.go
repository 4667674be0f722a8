package spec

func init() {
	register("StorageGateway", func(s *service) {
		s.stores("Volume", reference, Store{Noun: "volume", Durable: true})
	})
}
