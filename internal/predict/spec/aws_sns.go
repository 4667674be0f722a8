package spec

func init() {
	register("SNS", func(s *service) {
		s.namedBy("Topic", "TopicName")
	})
}
