package spec

func init() {
	register("SQS", func(s *service) {
		s.stores("Queue", Store{Noun: "queue"})
		s.namedBy("Queue", "QueueName")
	})
}
