package spec

func init() {
	register("SQS", func(s *service) {
		s.stores("Queue", reference, Store{Noun: "queue"})
		s.namedBy("Queue", "QueueName", reference)
		s.harms(Expires, harm{
			types:  "Queue",
			paths:  "MessageRetentionPeriod",
			absent: "345600",
			when:   lowered("seconds"),
			says:   "lose waiting messages older than {the new period}",
			source: api("sqs-2012-11-05", "SetQueueAttributes"),
		})
	})
}
