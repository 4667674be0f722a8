package spec

func init() {
	register("StorageGateway", func(s *service) {
		s.stores("Volume", Store{Noun: "volume", Durable: true})
	})
}
