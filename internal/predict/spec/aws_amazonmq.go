package spec

func init() {
	register("AmazonMQ", func(s *service) {
		s.stores("Broker", Store{Noun: "broker"})
	})
}
