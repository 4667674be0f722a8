package spec

func init() {
	register("SQS", func(s *service) {
		s.stores("Queue", Store{Noun: "queue"})
		s.namedBy("Queue", "QueueName")
		s.nameLimit("Queue", "QueueName", 80, api)
		s.harms(Expires, harm{types: "Queue", paths: "MessageRetentionPeriod", absent: "345600", when: lowered("seconds"), source: api, says: "lose waiting messages older than {the new period}"})
	})
}
