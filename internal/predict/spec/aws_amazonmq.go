package spec

func init() {
	register("AmazonMQ", func(s *service) {
		s.stores("Broker", reference, Store{Noun: "broker"})
		s.harms(Interrupts, harm{types: "Broker", paths: "HostInstanceType Configuration", source: userGuide, says: "restart, and drop its clients"})
		s.harms(Exposes, publicDatabase("Broker"))
	})
}
