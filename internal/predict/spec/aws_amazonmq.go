package spec

func init() {
	register("AmazonMQ", func(s *service) {
		s.stores("Broker", reference, Store{Noun: "broker"})
		s.harms(Interrupts, harm{
			types:  "Broker",
			paths:  "HostInstanceType Configuration",
			says:   "restart, and drop its clients",
			source: userGuide,
		})
		s.harms(Exposes, publicDatabase("Broker"))
	})
}
